#include "io/formats/containers/input_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "support/input_error.hpp"

namespace structpca {

InputFile::InputFile(const std::string& path, std::string origin)
    : origin_(std::move(origin)), file_(std::fopen(path.c_str(), "rbe"), std::fclose) {
    if (!file_) {
        throw InputError(
            fmt::format("{}: cannot open the file: {}", origin_, std::strerror(errno)));
    }
    const std::string_view start(input_.data(), read_stored(input_.data(), input_.size()));
    gzipped_ = start.starts_with("\x1F\x8B");
    if (!gzipped_) {
        ready_ = start;
        return;
    }
    stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
    stream_.avail_in = static_cast<uInt>(start.size());
    constexpr int gzip_wrapper = 16;
    if (inflateInit2(&stream_, MAX_WBITS + gzip_wrapper) != Z_OK) {
        throw std::bad_alloc();
    }
}

InputFile::~InputFile() {
    if (gzipped_) {
        inflateEnd(&stream_);
    }
}

std::size_t InputFile::read(char* buffer, std::size_t count) {
    const auto fetch = [&](char* target, std::size_t most) {
        return gzipped_ ? read_inflated(target, most) : read_stored(target, most);
    };
    const auto take_ready = [&](char* target, std::size_t most) {
        const std::size_t taken = ready_.copy(target, most);
        ready_.remove_prefix(taken);
        return taken;
    };
    const std::size_t got = take_ready(buffer, count);
    if (count - got >= output_.size() / 2) {
        return got + fetch(buffer + got, count - got);
    }
    if (got < count) {
        ready_ = {output_.data(), fetch(output_.data(), output_.size())};
    }
    return got + take_ready(buffer + got, count - got);
}

std::size_t InputFile::read_stored(char* buffer, std::size_t count) {
    const std::size_t got = std::fread(buffer, 1, count, file_.get());
    if (std::ferror(file_.get()) != 0) {
        throw InputError(
            fmt::format("{}: cannot read the file: {}", origin_, std::strerror(errno)));
    }
    return got;
}

std::size_t InputFile::read_inflated(char* buffer, std::size_t count) {
    std::size_t got = 0;
    while (got < count && (in_member_ || start_member())) {
        const auto room = static_cast<uInt>(std::min<std::size_t>(count - got, 1U << 30));
        has_input();
        stream_.next_out = reinterpret_cast<Bytef*>(buffer + got);
        stream_.avail_out = room;
        const int status = inflate(&stream_, Z_NO_FLUSH);
        got += room - stream_.avail_out;
        inflated_ += room - stream_.avail_out;
        if (status == Z_MEM_ERROR) {
            throw std::bad_alloc();
        }
        if (status != Z_OK && status != Z_STREAM_END) {
            refuse_gzip(status == Z_BUF_ERROR ? "cut short" : "damaged");
        }
        in_member_ = status == Z_OK;
    }
    return got;
}

bool InputFile::has_input() {
    if (stream_.avail_in == 0) {
        stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
        stream_.avail_in = static_cast<uInt>(read_stored(input_.data(), input_.size()));
    }
    return stream_.avail_in > 0;
}

/// False at the end of the file, which zeros may pad, as gzip allows.
bool InputFile::start_member() {
    bool padded = false;
    for (; has_input() && *stream_.next_in == 0; ++stream_.next_in, --stream_.avail_in) {
        padded = true;
    }
    if (stream_.avail_in == 0) {
        // Each block of a bgzipped file is a whole member, so only an empty one shows the end.
        if (subfield_ == std::array<Bytef, 2>{'B', 'C'} && stream_.total_out > 0) {
            refuse_gzip("cut short", ": it lacks the block with which bgzip ends a file");
        }
        return false;
    }
    if (padded || *stream_.next_in != 0x1F) {
        refuse_gzip("damaged", ": what follows is not gzip");
    }
    inflateReset(&stream_);
    subfield_ = {};
    header_ = {};
    header_.extra = subfield_.data();
    header_.extra_max = static_cast<uInt>(subfield_.size());
    inflateGetHeader(&stream_, &header_);
    return true;
}

void InputFile::refuse_gzip(std::string_view state, std::string_view detail) const {
    throw InputError(fmt::format(
        "{}: the gzip data is {} after {} bytes of content{}; copy or write the file again",
        origin_, state, inflated_, detail));
}

}  // namespace structpca
