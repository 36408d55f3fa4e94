#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace structpca {

/// An HDF5 call failed. The message says what was tried, and the cause from HDF5's error stack.
class Hdf5Error : public std::runtime_error {
  public:
    using std::runtime_error::runtime_error;
};

/// Sets the library up: no printing of errors, no file locks unless HDF5_USE_FILE_LOCKING asks for
/// them, and no clean-up at exit, which crashes after a failed close. Opening a file does this too.
/// Call it before MPI_Init, or MPI_Finalize runs that clean-up.
void start_hdf5();

/// Owns one reference to an HDF5 identifier.
class Hdf5Handle {
  public:
    explicit Hdf5Handle(std::int64_t id = -1) : id_(id) {}
    Hdf5Handle(Hdf5Handle&& other) noexcept;
    Hdf5Handle& operator=(Hdf5Handle&& other) noexcept;
    ~Hdf5Handle();

    std::int64_t id() const { return id_; }

  private:
    std::int64_t id_;
};

/// A group, such as a file's root, or a dataset.
class Hdf5Object {
  public:
    bool has_attribute(const std::string& name) const;
    std::string text_attribute(const std::string& name) const;
    double number_attribute(const std::string& name) const;
    std::vector<double> numbers_attribute(const std::string& name) const;

    /// Each adds an attribute: a UTF-8 string, an int64 or a float64.
    void set_text(const std::string& name, const std::string& value);
    void set_integer(const std::string& name, std::int64_t value);
    void set_number(const std::string& name, double value);

    /// Adds an attribute that is a list of strings.
    void set_texts(const std::string& name, const std::vector<std::string>& values);

  protected:
    friend class Hdf5File;
    Hdf5Object(Hdf5Handle handle, std::string name);

    Hdf5Handle handle_;
    std::string name_;  ///< For messages.
};

using Hdf5Shape = std::vector<std::int64_t>;

/// What a dataset's entries are in the file. Enumerations, such as h5py's bool, are integers.
enum class Hdf5Element { floating, half, integer, other };

/// Transfers take a run of entries in row-major order, from entry `first` on, and convert between
/// the file's type and T: double, std::int64_t, std::uint32_t or std::int8_t.
class Hdf5Dataset : public Hdf5Object {
  public:
    /// Empty for a scalar.
    const Hdf5Shape& shape() const { return shape_; }
    std::int64_t size() const { return size_; }
    Hdf5Element element() const;

    /// What an entry holds until it is written.
    double fill_value() const;

    template <class T>
    void read(std::span<T> values, std::int64_t first = 0) const;

    template <class T>
    std::vector<T> read_all() const {
        std::vector<T> values(size_);
        read<T>(values);
        return values;
    }

    std::vector<std::string> read_strings() const;

    /// One text member of each record of a compound type.
    std::vector<std::string> read_member_strings(const std::string& member) const;

    /// Call this before reading a dataset that another program wrote. It provides h5py's LZF
    /// compression, and throws with the name of any other that HDF5 lacks.
    void require_filters() const;

    /// In a parallel file, the transfer is independent.
    template <class T>
    void write(std::span<const T> values, std::int64_t first = 0);

  private:
    friend class Hdf5File;
    Hdf5Dataset(Hdf5Handle handle, std::string name);

    /// The file's side of a transfer.
    Hdf5Handle select(std::int64_t first, std::int64_t count) const;

    Hdf5Shape shape_;
    std::int64_t size_ = 0;
};

/// An HDF5 file. Every function throws Hdf5Error when it fails. One thread may use HDF5 at a time.
class Hdf5File : public Hdf5Object {
  public:
    /// Whether the file carries HDF5's signature, also after a user block such as MATLAB's.
    static bool recognises(const std::filesystem::path& path);

    static Hdf5File open(const std::filesystem::path& path);
    static Hdf5File open_for_update(const std::filesystem::path& path);

    /// Replaces any such file. See Draft for doing so atomically.
    static Hdf5File create(const std::filesystem::path& path);

    /// Opens for update through MPI-IO, collectively over MPI_COMM_WORLD. Only `close` closes such
    /// a file: in a destructor, the collective call would hang a rank that fails alone.
    static Hdf5File open_parallel(const std::filesystem::path& path);

    /// Reports what a destructor cannot. Its datasets must have been destroyed.
    void close();

    bool has_dataset(const std::string& name) const;
    Hdf5Dataset dataset(const std::string& name) const;

    bool has_group(const std::string& name) const;
    Hdf5Object group(const std::string& name) const;

    /// The path of every dataset, such as `/group/name`, in alphabetical order.
    std::vector<std::string> dataset_paths() const;

    /// Each adds a dimension scale.
    void add_axis(const std::string& name, const std::vector<double>& values);
    void add_axis(const std::string& name, const std::vector<std::int64_t>& values);
    void add_axis(const std::string& name, const std::vector<std::string>& labels);

    /// The axis first, first + 1, ..., of `count` integers.
    void add_index_axis(const std::string& name, std::int64_t count, std::int64_t first = 0);

    /// Adds a dataset of T over these axes: contiguous, and filled on disk at once. `checkpoint`
    /// is called between the pieces of a long filling, and may throw to give up.
    template <class T>
    Hdf5Dataset add_dataset(const std::string& name, const std::vector<std::string>& axes, T fill,
                            const std::function<void()>& checkpoint = {});

    /// Adds a float64 dataset over these axes with all its values.
    Hdf5Dataset add_values(const std::string& name, const std::vector<std::string>& axes,
                           std::span<const double> values);

    /// Adds a dataset of UTF-8 strings over one axis.
    void add_strings(const std::string& name, const std::string& axis,
                     const std::vector<std::string>& values);

    /// For the layouts of other programs, which have no axes. An empty shape is a scalar's.
    Hdf5Object add_group(const std::string& name);
    Hdf5Dataset add_array(const std::string& name, const Hdf5Shape& shape,
                          std::span<const double> values, bool single = false);
    Hdf5Dataset add_texts(const std::string& name, const Hdf5Shape& shape,
                          const std::vector<std::string>& values);

    /// Removes a group or a dataset, if there is one.
    void remove(const std::string& name);

  private:
    using Hdf5Object::Hdf5Object;

    Hdf5Dataset create_dataset(const std::string& name, const Hdf5Shape& shape, std::int64_t type,
                               const void* fill);
    Hdf5Shape shape_of(const std::vector<std::string>& axes) const;
    void attach(const Hdf5Dataset& target, const std::vector<std::string>& axes) const;
    static void make_scale(const Hdf5Dataset& axis, const std::string& name);

    bool parallel_ = false;
};

}  // namespace structpca
