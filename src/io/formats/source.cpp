#include "io/formats/source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "io/formats/containers/input_file.hpp"
#include "io/formats/room.hpp"
#include "support/input_error.hpp"
#include "support/text.hpp"

namespace structpca {

std::string file_of_location(const std::string& location) {
    std::error_code ignored;
    if (std::filesystem::exists(location, ignored)) {
        return location;
    }
    // A path may hold colons itself, so the dataset starts at the first colon that follows a file.
    std::size_t colon = location.find(':');
    while (colon != std::string::npos &&
           !std::filesystem::is_regular_file(location.substr(0, colon), ignored)) {
        colon = location.find(':', colon + 1);
    }
    return location.substr(0, colon);
}

Source::Source(const std::string& location, const Request& request)
    : path_(file_of_location(location)),
      dataset_(location.substr(std::min(path_.size() + 1, location.size()))),
      request_(request) {
    std::error_code ignored;
    if (std::filesystem::is_directory(path_, ignored)) {
        refuse("this is a folder; name a file");
    }
    file_ = std::make_shared<InputFile>(path_, origin());
    gzipped_ = file_->gzipped();
    if (!gzipped_ && std::filesystem::is_regular_file(path_, ignored)) {
        size_ = std::filesystem::file_size(path_);
    }
    head_.resize(head_size);
    head_.resize(file_->read(head_.data(), head_.size()));
    if (head_.empty()) {
        refuse("the file is empty");
    }
}

std::optional<std::uint64_t> Source::remaining() const {
    if (!size_) {
        return std::nullopt;
    }
    return *size_ - std::min(position_, *size_);
}

std::size_t Source::read(char* buffer, std::size_t count) {
    std::size_t got = position_ < head_.size() ? head_.copy(buffer, count, position_) : 0;
    got += file_->read(buffer + got, count - got);
    position_ += got;
    return got;
}

std::string Source::read_header(std::size_t count) {
    std::string bytes(count, '\0');
    if (read(bytes.data(), count) < count) {
        refuse(fmt::format("the file is cut short inside its header, at byte {}", position_));
    }
    return bytes;
}

std::string Source::read_rest() {
    std::string bytes;
    bytes.reserve(remaining().value_or(0));
    std::string block(1U << 16, '\0');
    while (const std::size_t got = read(block.data(), block.size())) {
        bytes.append(block, 0, got);
    }
    return bytes;
}

Eigen::MatrixXd Source::allocate(std::uint64_t rows, std::uint64_t columns) const {
    return allocate_matrix(origin(), rows, columns);
}

std::string Source::origin() const {
    return dataset_.empty() ? path_ : path_ + ":" + dataset_;
}

void Source::refuse(std::string_view problem) const {
    throw InputError(note(problem));
}

void Source::refuse(std::size_t line, std::string_view problem) const {
    throw InputError(note(line, problem));
}

std::string Source::note(std::string_view remark) const {
    return fmt::format("{}: {}", origin(), remark);
}

std::string Source::note(std::size_t line, std::string_view remark) const {
    return fmt::format("{}:{}: {}", path_, line, remark);
}

std::string in_quotes(std::string_view text) {
    return fmt::format("\"{}\"", excerpt(text, 40));
}

}  // namespace structpca
