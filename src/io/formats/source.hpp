#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "io/formats/request.hpp"

namespace structpca {

class InputFile;

/// A location less the dataset that it may name, as `file.h5:/Y` does.
std::string file_of_location(const std::string& location);

/// The bytes of a file or pipe, in order, decompressed if they are gzipped.
class Source {
  public:
    /// Opens `file`, `file:dataset` or `file:/group/dataset`.
    explicit Source(const std::string& location, const Request& request = {});

    const std::string& path() const { return path_; }
    const std::string& dataset() const { return dataset_; }  ///< Empty if none was named.
    const Request& request() const { return request_; }
    bool read_as(Purpose purpose) const { return request_.purpose == purpose; }

    /// The file and its dataset, as messages name them.
    std::string origin() const;

    /// Whether a value may be missing, and so NaN.
    bool may_lack_values() const { return !read_as(Purpose::complete); }

    /// Whether an array of one dimension is read as a column: eigenvalues may stand for a matrix.
    bool takes_a_vector() const { return read_as(Purpose::pairwise); }

    bool gzipped() const { return gzipped_; }

    static constexpr std::size_t head_size = 8192;

    /// The first few thousand bytes, by which a format is recognised. They are not consumed.
    std::string_view head() const { return head_; }

    /// The number of bytes left, where that is known before reading them.
    std::optional<std::uint64_t> remaining() const;

    /// Reads `count` bytes, or fewer at the end of the file, and returns how many.
    std::size_t read(char* buffer, std::size_t count);

    /// The next `count` bytes, which belong to the format's header and must be there.
    std::string read_header(std::size_t count);

    std::string read_rest();

    /// A matrix to fill. A size that is empty or exceeds the machine's memory is refused.
    Eigen::MatrixXd allocate(std::uint64_t rows, std::uint64_t columns) const;

    /// Throws InputError, with the file's name and the line in front of `problem`.
    [[noreturn]] void refuse(std::string_view problem) const;
    [[noreturn]] void refuse(std::size_t line, std::string_view problem) const;

    /// A remark for the user, with the file's name and the line in front.
    std::string note(std::string_view remark) const;
    std::string note(std::size_t line, std::string_view remark) const;

  private:
    std::string path_;
    std::string dataset_;
    Request request_;
    std::shared_ptr<InputFile> file_;
    bool gzipped_ = false;
    std::optional<std::uint64_t> size_;
    std::string head_;
    std::uint64_t position_ = 0;
};

/// Text from a file, in quotes and cut to a length that suits a message.
std::string in_quotes(std::string_view text);

}  // namespace structpca
