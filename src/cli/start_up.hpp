#pragma once

namespace structpca {

/// Readies the process for any command. Throws StartError if `ulimit` leaves no room to compute.
/// A program that calls it also has that limit checked before its libraries start.
void start_up();

}  // namespace structpca
