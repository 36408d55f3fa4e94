#pragma once

#include <string>
#include <string_view>

#include "job/job.hpp"

namespace structpca {

/// Says where the job's least n is too small for OAMP's spectral start to follow its prediction,
/// and what to do about it, which the caller spells as `remedy`. Empty if there is no such point.
std::string spectral_start_warning(const Job& job,
                                   std::string_view remedy = "--start informed:0.2");

}  // namespace structpca
