// Lets the program link while a subcommand has no source.
#include <stdexcept>

#include "structpca/cli/commands.hpp"

namespace structpca {
#define PENDING(name)                                         \
    [[gnu::weak]] ExitStatus name(const Arguments&) {         \
        throw std::runtime_error(#name " is not built in");   \
    }
PENDING(run_command)
PENDING(theory_command)
PENDING(summary_command)
PENDING(status_command)
PENDING(sample_command)
PENDING(estimate_command)
}  // namespace structpca
