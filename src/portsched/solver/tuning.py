"""The constants that the search is tuned by, each with its reason.

None bears on whether a plan is valid. Any change alters the plans that a seed gives, so judge it
with benchmarks/quality.py. A *typical task* is the mean of the tasks' least minutes.
"""

from __future__ import annotations


class Tuning:
    """The Cython modules read their fields once, on import."""

    # The budget. With no time limit, work is counted and turned into the seconds that it takes
    # on a 2 GHz core, so that the plan does not depend on the clock.
    lanes: int = 4  # jobs to a round; fixed, so that no plan depends on the core count
    base_seconds: float = 0.06  # the default budget on two cores: this much,
    seconds_per_task: float = 0.0075  # this much more for each task,
    most_seconds: float = 30.0  # and no longer than a planner will wait
    slice_seconds: float = 0.01  # between looks at the clock, so that Ctrl-C is prompt
    shortest_slice: float = 2e-4  # in shorter ones, Python's overhead would show
    job_seconds: float = 6e-4  # setting a job up,
    job_seconds_per_task: float = 1e-6  # and its copies of the plan
    timing_seconds: float = 28e-9  # timing one task in a plain mode,
    hindered_seconds: float = 10e-9  # more in any other mode,
    rail_seconds: float = 11e-9  # and for each other machine on its rail,
    link_seconds: float = 4e-9  # each thing that it holds and each calendar of downtime,
    pause_seconds: float = 20e-9  # each calendar of pauses,
    intake_seconds: float = 4e-9  # and under a loading rate, each machine
    move_seconds: float = 22e-9  # what annealing adds to each timing
    branch_seconds: float = 45e-9  # what the beam adds to each timing
    cell_seconds: float = 35e-9  # filling one cell of the relaxation
    node_seconds: float = 15e-9  # one task's visit in the tabu or the exhaustive search

    # Which method runs, and for what share of the time that is left.
    most_exhausted: int = 20  # tasks; beyond this, trying every plan seldom ends in time
    most_reheated: int = 100  # tasks; up to here, annealing afresh gains more than a wider beam
    ties_share: float = 0.08  # for the later objectives, which only break ties
    seeding_share: float = 0.06  # for the beam, where it only gives another method a start
    small_beam_share: float = 0.3  # for the beam, up to `most_reheated` tasks
    beam_share: float = 0.7  # and beyond, where it is the main method
    main_share: float = 0.8  # for tabu search or reheating; the rest polishes their result
    tabu_share: float = 0.96  # beyond `most_reheated` tasks, where annealing adds little to that
    jobs_share: float = 0.9  # of a round; the rest is for splicing,
    splice_share: float = 0.05  # at this much for each halving of the pool
    tasks_per_cut: int = 3  # closer cuts give nearly the same splices

    # A steady plan.
    settling_share: float = 0.25  # of the default budget, for the work of comparing with the past
    later_share: float = 0.35  # for the later objectives, where those may buy moves too
    route_share: float = 0.1  # of a move's price, for another route
    luck_share: float = 0.002  # seeds differ by this much, so it is no reason to leave a good plan
    most_trials: int = 60  # of taking a move back; the search has tried most of them already
    trial_tasks: int = 500_000  # tasks in all those trials, which bounds them in a huge plan

    # Objectives as one weighted sum.
    level_ratio: float = 30.0  # an earlier objective outweighs the next by this much
    tie_weight: float = 0.002  # a later one only tips the balance,
    makespan_tie_weight: float = 0.02  # but guides makespan over its plateaus; shared among ships
    beam_firmness: float = 30  # the weight of settled objectives; single floats bear no more
    anneal_firmness: float = 1e6  # annealing must never trade them away

    # Annealing. Temperatures are in typical tasks.
    cold: float = 0.002  # where every cooling ends: next to no rise is accepted
    warm: float = 0.01  # polishes a plan and keeps its shape
    mild: float = 0.03  # loosens what tabu search found
    hot: float = 0.3  # forgets most of the order
    temperature_spread: float = 3  # the best one varies by instance, so draw within this factor
    reheats: int = 800  # times √seconds / tasks: more time buys both more and longer coolings
    window: int = 64  # tasks for each eight machines: about as far as a move's effect is felt
    longest_exact: int = 1500  # tasks that are timed to the end when an objective must be kept
    block: int = 12  # the horizon moves after this many steps of the cursor, as moving it is dear
    tries: int = 8  # moves at each place, to spread the cost of moving on
    ship_moves: float = 0.1  # the share of moves that shift whole ships, where no berth orders them
    tide_share: float = 0.75  # of a wait for the tide; the rest draws a ship to the tide before

    # The beam.
    shortest_pass: float = 5e-5  # seconds for each task, so that a fair plan comes soon
    longest_pass: float = 2e-3  # past this, splicing more passes gains more than width
    pass_share: float = 0.3  # the most for one round, so that there are several to splice
    memory: int = 200 * 2**20  # bytes, for all lanes together
    widest: int = 20_000  # plans
    branches: int = 10  # of a plan; worse ones would hardly survive selection
    open_levels: int = 256  # choices kept open, which bounds the memory of a long pass
    settled_levels: int = 64  # decided at a time, to spread the cost of tracing back

    # Its prices. The *crowd* is the number of open chains for each machine.
    pricing_share: float = 0.3  # of a pass, times the crowd: queues make prices matter more,
    most_pricing_share: float = 0.55  # but the beam must keep some width
    pricing_interval: int = 12  # tasks between pricings; prices drift slowly
    most_rounds: int = 14  # subgradient steps in a pricing, times the crowd
    cells: int = 64  # in the grid: several to a typical task
    span: int = 11  # of the grid, in typical tasks, with a crowd of 1
    queue_span: float = 1.7  # a queue is only seen whole from further off
    most_rows: int = 12_000  # modes with tables, which bounds their memory
    rail_cuts: int = 3  # points at which neighbours' crossing has a price; each costs a row
    absorption: float = 2.0  # the slack, in typical tasks, that takes up much of a delay
    train_share: float = 0.002  # of its ship's cost of delay, until a delivery holds the ship back

    # The Lagrangian bound: its budget.
    bound_share: float = 0.1  # of the whole budget, at most
    bound_lane_share: float = 0.8  # of one lane's round, at most
    bound_haste: float = 2.0  # it is done in the search's first half, in case that ends early
    least_bound_seconds: float = 3e-5  # for each mode and all that it holds; less gains nothing
    longest_idle: float = 0.5  # seconds of the first round that it lets pass, for a better plan
    least_gain: float = 0.01  # of the gap: if a level promises less, it stops
    proof_share: float = 0.3  # of its time; a dearer proof takes coarser cells
    network_seconds: float = 4e-6  # building one node in Python
    table_seconds: float = 4e-9  # filling one cell of a table
    table_memory: int = 64 * 2**20  # bytes
    price_cells: int = 2**22  # resources times cells: a quarter of a year on a busy terminal
    bound_cuts: int = 5  # as `rail_cuts`, if there is the time; more gain little
    most_cuts: int = 64  # on all rails together

    # Its prices are sought on ever finer cells, a *level* at a time.
    first_cells: int = 80  # to a window on the first level, at least
    least_cells: int = 64  # to a typical task in a proof, which loses half a cell of each task
    period_shift: int = 2  # a price holds for 2 ** this cells, or it would fit their rounding
    level_steps: int = 48  # at least: about what it takes to mend the last level's rounding
    level_share: float = 0.1  # of the time left; four times that if prices have not settled
    window_steps: int = 16  # between layouts, which cost several steps
    window_margin: float = 1.0  # typical tasks by which a stay may be later than it has been,
    first_margin: float = 4.0  # and at the start of a level, which finds gaps beyond downtime
    window_decay: float = 0.6  # the least share of a window that the next layout keeps
    excess_blend: float = 0.15  # the last excess load's share in the direction, at most
    step_patience: int = 5  # steps without gain, before they get shorter
    first_stride: float = 0.2  # the share of the gap that a step aims for,
    stride: float = 0.03  # and on later levels; if steps are shorter, prices have settled
    least_stride: float = 0.001  # shorter steps have stalled
    least_gap: float = 0.1  # of the plan's cost of waiting; rounding may take a level past the plan

    # The quay search. A *typical stay* is the mean of the ships' least minutes of loading.
    quay_share: float = 0.92  # the rest is for the other methods, on the queues that it chose
    shortest_quay_pass: float = 2e-4  # seconds for each task; it mostly measures the stays,
    first_quay_share: float = 0.03  # and so gets no more than this
    first_queues_share: float = 0.3  # of that, to anneal queues alone, which mends first-come
    quay_growth: float = 4  # from round to round: only the last ones give the result
    longest_quay_pass: float = 4e-3  # past this, splicing more passes gains more than width,
    quay_round_share: float = 0.2  # unless there is time for five of them
    small_quay_pass: float = 3e-3  # up to `most_reheated` tasks, where many tries gain most
    polish_share: float = 0.1  # of a round, for annealing each pass's plan
    small_polish_share: float = 0.4  # and up to `most_reheated` tasks,
    small_polish: float = 0.1  # at this temperature
    race_share: float = 0.5  # of the quay search there, for annealing afresh
    rivals: int = 4  # this many of the best queues,
    race_rounds: int = 12  # in this many rounds
    last_quay_round: float = 1.7  # a round takes all that is left if that is less than this many

    # What it expects of a stay.
    caution: float = 0.45  # of the best plan's delays, since a wider pass will meet fewer
    caution_spread: float = 1.3  # passes draw theirs within this factor, to find other queues
    blur: float = 0.25  # of a stay, at most: it leads a pass that repeats another to new queues
    longest_delay: float = 1.5  # times the stay; one breakdown says little about the others
    stretch_prior: float = 8  # typical stays for which a queue is taken to be like the rest
    knee: float = 1.0  # ships that end within this many typical stays of the last share makespan
    flow_scale: float = 0.1  # of the mean flow: the least that a minute is worth to temperatures
    train_delay: float = 0.1  # of a ship's cost of delay, until a delivery holds the ship back
    open_queues: int = 64  # for ships that need no berth, among others that do

    # Annealing queues. Temperatures are in typical stays.
    lineup_share: float = 0.04  # of a pass; the queues only say where to lay the prices
    queues_hot: float = 1.5  # lets a ship change berth with many behind it
    queues_warm: float = 0.08  # polishes a pass's plan
    queues_cold: float = 0.02
    queue_window: int = 160  # ships; a busy spell is seldom longer,
    window_per_queue: int = 16  # unless there are many queues

    # The queues' prices. *Exact* is where ships meet only in their queues: there prices are
    # worth more, can be sharper, and carry over from pass to pass.
    prices_share: float = 0.2  # of a pass
    exact_prices_share: float = 0.35
    prices_hot: float = 0.4  # in typical stays; rewards move by about this much in a round
    prices_cold: float = 0.11  # about the doubt in a stay's length
    prices_exact: float = 0.03
    price_rounds: int = 40  # the grid gets coarser if fewer over all of its arcs can be afforded
    exact_price_rounds: int = 6
    fewest_price_rounds: int = 8  # and this often, arcs that were set aside are taken up again
    most_price_rounds: int = 100  # by then each ship is served once, to a few per cent
    reward_momentum: float = 0.8  # carries a change of price along a long queue
    reward_stride: float = 0.5  # of the temperature; more makes rewards swing
    mooring_reach: float = 8  # typical stays by which a mooring may move; in a busy spell some do
    cells_per_stay: int = 16  # so that a tide has several
    fewest_cells_per_stay: int = 3
    most_cells_per_call: int = 128  # however far apart the ships arrive
    most_nodes: int = 2_000_000  # cells times queues, which bounds their memory

    # Its beam.
    focus: float = 0.75  # the width goes with this power of what a delay costs,
    stakes_span: float = 0.125  # as a mean over this share of the ships, before and after
    longest_idle_berth: float = 0.5  # typical stays for which a berth may wait for a better ship
    harm_share: float = 0.65  # of what others lose behind a task; they often find another way
    family_share: float = 0.05  # of the width, for plans with the same ships and tasks done,
    clan_share: float = 0.6  # and for those with the same ships at the same berths
    grains_per_stay: int = 32  # ends that differ by less are the same
    foresight: float = 0.45  # the weight of clashes to come; each is judged as if it were alone
    most_waiting: int = 256  # ships in sight, which bounds the cost of a plan
    most_trains: int = 32  # and piles with a delivery in sight

    # What its work counts for, in seconds.
    arc_seconds: float = 35e-9  # one arc in a round of pricing
    stay_seconds: float = 40e-9  # timing one stay in annealing
    quay_seconds: float = 14e-9  # the beam's unit of work
    typical_plan: float = 3e-6  # branching on one plan, until it is measured,
    quickest_plan: float = 5e-7  # and at the least
    dispatch_seconds: float = 1e-6  # DRC, for each task

    # Tabu search.
    tenure: int = 6  # steps for which undoing a move is forbidden,
    tenure_spread: int = 16  # and up to this many more by lot, which breaks cycles
    rest: int = 2  # steps for which a moved task stays, and up to three more
    slack: int = 64  # minutes by which saved work may make up for a longer path
    work_weights: tuple[float, ...] = (0.001, 0.1, 0.5)  # by lot: busy yards need the higher ones
    most_settled: int = 400  # tasks; beyond, a run is too short to shed work unless it is told to:
    large_work_weights: tuple[float, ...] = (0.5, 1.5, 2, 3)
    scarcity_share: float = 0.5  # in the weight of a machine's work; in a window, it is all
    tabu_seconds: float = 0.09  # one run at 250 tasks; both steps and their cost grow with size
    shortest_tabu: float = 0.004  # or setting runs up would show
    population: float = 0.7  # times √runs, so that members and generations grow together
    diversity: float = 0.25  # the share of tasks in which members must differ at first

    # Beyond `most_settled` tasks, it goes on in windows.
    whole_share: float = 0.15  # for the whole plan first, which shares out the work fastest
    least_tabu_window: int = 150  # tasks; a shorter one has little to trade
    most_tabu_window: int = 400
    window_seconds: float = 0.015  # a few hundred steps,
    window_seconds_per_task: float = 2e-6  # or long enough to outweigh timing the whole plan


TUNING = Tuning()
