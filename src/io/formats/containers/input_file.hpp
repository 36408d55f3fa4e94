#pragma once

#include <zlib.h>

#include <array>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

namespace structpca {

/// A file or pipe, inflated if it is gzipped. zlib's own gzread would stop without an error at
/// anything that follows a gzip member and is not one, and so return a part of a damaged file.
class InputFile {
  public:
    /// `origin` names the file in every InputError.
    InputFile(const std::string& path, std::string origin);
    InputFile(const InputFile&) = delete;
    InputFile& operator=(const InputFile&) = delete;
    ~InputFile();

    bool gzipped() const { return gzipped_; }

    /// Reads `count` bytes, or fewer at the end of the file, and returns how many.
    std::size_t read(char* buffer, std::size_t count);

  private:
    using Block = std::array<char, 1U << 16>;

    std::size_t read_stored(char* buffer, std::size_t count);
    std::size_t read_inflated(char* buffer, std::size_t count);
    bool has_input();
    bool start_member();
    [[noreturn]] void refuse_gzip(std::string_view state, std::string_view detail = {}) const;

    std::string origin_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
    Block input_;
    Block output_;
    std::string_view ready_;  ///< Content that was read ahead.
    bool gzipped_ = false;

    z_stream stream_{};
    gz_header header_{};
    std::array<Bytef, 2> subfield_{};  ///< The name of the member's first extra field.
    bool in_member_ = false;
    std::uint64_t inflated_ = 0;
};

}  // namespace structpca
