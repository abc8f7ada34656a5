import portsched

def write(plan, path):
    clock = portsched.Clock.of(plan.instance.terminal)  # None where the clock time is not known
    with path.open("w", encoding="utf-8") as file:
        for task in sorted(plan.tasks, key=lambda task: task.start):
            start = clock.time(task.start) if clock else task.start
            product = plan.instance.pile(task.pile).extra.get("product", "")
            print(start, task.reclaimer, task.kind, task.pile, product, file=file)

@portsched.hookimpl
def portsched_writers():
    yield portsched.Writer("runsheet", [".run.txt"], write)
