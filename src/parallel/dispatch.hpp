#pragma once

#include <functional>

#include "parallel/runner.hpp"
#include "parallel/scheduler.hpp"
#include "parallel/watch/stop_request.hpp"
#include "parallel/world.hpp"

namespace structpca {

struct DispatchEnd {
    Tally saved;  ///< By all ranks.
    StopCause cause = StopCause::none;
};

/// Rank 0's part of a sweep: it hands out batches, and takes its own, until the work is done or
/// any rank has a reason to stop. `report` is told often how much has been written.
///
/// Both parts keep the world's roll call, and pass any rank's reason to stop on to all.
DispatchEnd lead_sweep(const World& world, Scheduler& scheduler, Runner& runner, StopRequest& stop,
                       const std::function<void(const Tally&)>& report);

/// The part of every other rank. After either, the runner holds this rank's failure, if any.
void follow_sweep(const World& world, Runner& runner, StopRequest& stop);

}  // namespace structpca
