import portsched

def solve(request):
    plans = [
        portsched.solve(request.instance, method="drc", criterion=name,
                        objective=request.objective, earlier=request.earlier, now=request.now)
        for name in ["earliest_end", "earliest_start", "most_work_remaining"]
    ]
    return min(plans, key=lambda plan: [plan.figures[name] for name in request.ranking])

@portsched.hookimpl
def portsched_methods():
    yield portsched.Method("best_of", solve)
