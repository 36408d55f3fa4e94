#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace structpca {

bool starts_like_utf16(std::string_view bytes);

/// Turns the bytes of a text file into UTF-8 with LF line ends and no byte-order mark. It accepts
/// UTF-8 and UTF-16. Any other byte is read as Latin-1, which adds to `notes` if they are given.
/// `origin` names the file in messages, and the bytes follow `lines_before` of its lines.
/// Throws InputError.
std::string decode_text(std::string bytes, const std::string& origin,
                        std::vector<std::string>* notes = nullptr, std::size_t lines_before = 0);

/// A user's text as a message may show it: on one line, and cut after `most` bytes.
std::string excerpt(std::string_view text, std::size_t most = 100);

}  // namespace structpca
