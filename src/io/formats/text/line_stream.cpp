#include "io/formats/text/line_stream.hpp"

#include <algorithm>
#include <utility>

#include "support/input_error.hpp"
#include "support/text.hpp"

namespace structpca {
namespace {

/// Whether decoding would leave the text as it is.
bool is_plain_ascii(std::string_view text) {
    unsigned char unusual = 0;
    for (const char c : text) {
        unusual |= static_cast<unsigned char>((static_cast<signed char>(c) <= 0) | (c == '\r'));
    }
    return unusual == 0;
}

/// The length of the whole lines. A CR at the very end may be half of a CR LF.
std::size_t whole_lines_length(std::string_view text) {
    const std::size_t last = text.rfind('\n');
    return (last != std::string_view::npos ? last : text.substr(0, text.size() - 1).rfind('\r')) +
           1;
}

}  // namespace

bool LineStream::read_block() {
    std::string bytes = std::move(pending_);
    pending_.clear();
    const bool utf16 = starts_like_utf16(source_.head());
    if (utf16) {
        bytes = source_.read_rest();
    }
    for (bool whole = utf16; !whole;) {
        const std::size_t held = bytes.size();
        const std::size_t step = std::max<std::size_t>(held, 1U << 16);
        bytes.resize(held + step);
        bytes.resize(held + source_.read(bytes.data() + held, step));
        whole = bytes.size() < held + step;
        if (const std::size_t length = whole ? 0 : whole_lines_length(bytes); length > 0) {
            pending_ = bytes.substr(length);
            bytes.resize(length);
            whole = true;
        }
    }
    if (bytes.empty()) {
        return false;
    }
    block_ = std::move(bytes);
    if (utf16 || !is_plain_ascii(block_)) {
        const std::size_t noted = notes_.size();
        block_ = decode_text(std::move(block_), source_.path(), noted_encoding_ ? nullptr : &notes_,
                             lines_.passed());
        noted_encoding_ = noted_encoding_ || notes_.size() > noted;
    }
    lines_ = LineReader(block_, lines_.passed());
    return true;
}

std::string head_text(const Source& source) {
    try {
        return decode_text(std::string(source.head()), source.path());
    } catch (const InputError&) {
        return {};
    }
}

}  // namespace structpca
