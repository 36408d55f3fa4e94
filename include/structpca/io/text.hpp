#pragma once

#include <string>

namespace structpca {

/// Turns the bytes of a text file into UTF-8 with LF line ends and no byte-order mark. It accepts
/// UTF-8 and UTF-16, and reads anything else as Latin-1. `origin` names the file in messages.
/// Throws InputError.
std::string decode_text(std::string bytes, const std::string& origin);

}  // namespace structpca
