"""A plan in the making, as the beam holds it: only what the rest of the plan depends on."""

from libc.stdint cimport int32_t, int64_t, uint64_t

from portsched._core cimport Slot


cdef struct Step:
    # By task. A delivery is a step of its own. A chain is a berth's steps, or those of a ship
    # with no berth, or a pile's deliveries.
    double weight  # what a minute's delay to it is expected to cost
    int32_t lo  # the step's tasks
    int32_t hi
    int32_t next  # the first task of the chain's next step, or -1
    int32_t chain  # an index into `roots`
    int32_t depth  # in its chain
    int32_t reclaims  # 0 for a delivery

cdef struct OpenTask:
    # A task of a step that has been reached. A step's open_tasks lie side by side.
    int64_t ready
    int64_t step_end  # the last end among its step's planned tasks
    int32_t task
    int32_t unstacked  # its pile's deliveries are not all planned, so it is no candidate yet

cdef struct Stacked:
    # A pile that was stacked before its step was reached.
    int64_t end
    int64_t task

cdef struct PartialPlan:
    double cost  # of what is planned
    int64_t makespan
    int64_t now  # no task that is left starts before this
    uint64_t signature  # of the tasks planned and the last one on each machine
    int32_t next_root  # the chains from this one on have not been reached
    int32_t open_count  # -1 once the plan has been dropped
    int32_t stacked_count
    Slot* slots  # one for each resource, an empty one, then earlier tasks for the rails
    int32_t* latest
    int64_t* busy  # until when each priced resource is taken
    OpenTask* open_tasks
    Stacked* stacked
