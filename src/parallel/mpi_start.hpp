#pragma once

#include "support/input_error.hpp"

namespace structpca {

/// Says that this process cannot start. The others may, so it must speak for itself.
class StartError : public InputError {
  public:
    using InputError::InputError;
};

/// Starts MPI for threads that call it one at a time. Under `ulimit -v` or `-d`, where MPI crashes
/// if it runs short, this throws StartError unless there is room, and explains any crash.
void start_mpi();

}  // namespace structpca
