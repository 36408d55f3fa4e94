#pragma once

#include <string>

#include "job/job.hpp"

namespace structpca {

/// Says where the job's least n is too small for OAMP's spectral start to follow its prediction,
/// and what to do about it. Empty if there is no such point.
std::string spectral_start_warning(const Job& job);

}  // namespace structpca
