#pragma once

#include <functional>
#include <string>

#include "parallel/watch/stop_request.hpp"
#include "parallel/world.hpp"
#include "results/resumption.hpp"

namespace structpca {

/// Runs or resumes a sweep on every rank, reporting on rank 0's standard error. Only rank 0 calls
/// `read_order`, which must own what it uses, and rank 0's `stop` has the walltime already. Short
/// of the end it throws SweepEnded, on all ranks and with the file closed; that call or a task may
/// then be running still, so the process must end by std::_Exit.
void run_sweep(const World& world, const std::function<SweepOrder()>& read_order,
               StopRequest& stop);

/// What the sweep would take, as lines of text. It warns if this machine could not run it, and
/// needs no MPI. The order's output may be empty.
std::string describe_sweep(SweepOrder order);

}  // namespace structpca
