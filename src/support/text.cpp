#include "support/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <boost/locale/utf.hpp>
#include <cstdint>
#include <iterator>

#include "support/input_error.hpp"

namespace structpca {
namespace {

std::string from_utf16(std::string& bytes, const std::string& origin) {
    const bool big_endian = bytes[0] == 0 || bytes.starts_with("\xFE\xFF");
    std::string text(bytes.size() / 2 * 3, '\0');
    char* from = bytes.data();
    char* to = text.data();
    std::size_t left = bytes.size();
    std::size_t room = text.size();
    iconv_t converter = iconv_open("UTF-8", big_endian ? "UTF-16BE" : "UTF-16LE");
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        throw InputError(origin + ": this system's iconv cannot read UTF-16; save it as UTF-8");
    }
    iconv(converter, &from, &left, &to, &room);
    iconv_close(converter);
    if (left > 0) {
        throw InputError(
            fmt::format("{}: the file starts like UTF-16 text, but byte {} is not valid UTF-16; it "
                        "is cut short, or is not text",
                        origin, bytes.size() - left + 1));
    }
    text.resize(text.size() - room);
    return text;
}

/// How many bytes at the start of the text are valid UTF-8.
std::size_t utf8_length(std::string_view text) {
    namespace utf = boost::locale::utf;
    for (const auto* next = text.begin(); next != text.end();) {
        const std::size_t length = next - text.begin();
        const utf::code_point point = utf::utf_traits<char>::decode(next, text.end());
        if (point == utf::illegal || point == utf::incomplete) {
            return length;
        }
    }
    return text.size();
}

/// Spreadsheets on Windows write their code page. Only labels and comments can be affected.
std::string with_strays_as_latin1(std::string_view bytes) {
    std::string text;
    for (std::size_t valid = 0; (valid = utf8_length(bytes)) < bytes.size();) {
        text.append(bytes.substr(0, valid));
        boost::locale::utf::utf_traits<char>::encode(static_cast<unsigned char>(bytes[valid]),
                                                     std::back_inserter(text));
        bytes.remove_prefix(valid + 1);
    }
    return text.append(bytes);
}

void unify_line_ends(std::string& text) {
    std::size_t kept = text.find('\r');
    if (kept == std::string::npos) {
        return;
    }
    for (std::size_t i = kept; i < text.size(); ++i) {
        if (text[i] != '\r') {
            text[kept++] = text[i];
        } else if (text[i + 1] != '\n') {
            text[kept++] = '\n';
        }
    }
    text.resize(kept);
}

}  // namespace

std::string excerpt(std::string_view text, std::size_t most) {
    std::size_t length = std::min(text.size(), most);
    // A cut inside a UTF-8 character would leave the message undecodable.
    while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) {
        --length;
    }
    std::string shown(text.substr(0, length));
    std::replace_if(
        shown.begin(), shown.end(), [](unsigned char byte) { return byte < ' '; }, ' ');
    return length < text.size() ? shown + "..." : shown;
}

bool starts_like_utf16(std::string_view bytes) {
    // Without a byte-order mark, a first character from ASCII leaves one zero byte.
    return bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF") ||
           (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0));
}

std::string decode_text(std::string bytes, const std::string& origin,
                        std::vector<std::string>* notes, std::size_t lines_before) {
    const auto line_at = [&](std::size_t place) {
        return lines_before + 1 + std::count(bytes.data(), bytes.data() + place, '\n');
    };
    if (lines_before == 0 && starts_like_utf16(bytes)) {
        bytes = from_utf16(bytes, origin);
    }
    if (bytes.starts_with("\xEF\xBB\xBF")) {
        bytes.erase(0, 3);
    }
    unify_line_ends(bytes);
    if (const std::size_t zero = bytes.find('\0'); zero != std::string::npos) {
        throw InputError(fmt::format("{}:{}: a zero byte; the file is not text in UTF-8 or UTF-16",
                                     origin, line_at(zero)));
    }
    if (const std::size_t valid = utf8_length(bytes); valid < bytes.size()) {
        if (notes != nullptr) {
            notes->push_back(fmt::format(
                "{}:{}: the text is not UTF-8; it was read as Latin-1, so labels may be misspelt",
                origin, line_at(valid)));
        }
        return with_strays_as_latin1(bytes);
    }
    return bytes;
}

}  // namespace structpca
