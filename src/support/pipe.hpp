#pragma once

#include "support/clock.hpp"

namespace structpca {

/// Waits for a pipe's reader to take all that was written. False if it has not within `patience`.
/// Any other kind of file needs no wait.
bool wait_until_read(int descriptor, Seconds patience);

}  // namespace structpca
