#include "numerics/vectors/columns.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <new>
#include <vector>

namespace structpca {
namespace {

/// Blocks from this size on are mapped, in huge pages where the system has them, and kept.
constexpr std::size_t mapped_bytes = std::size_t{1} << 17;
constexpr std::size_t huge_page = std::size_t{1} << 21;

std::size_t round_up(std::size_t bytes, std::size_t unit) {
    return (bytes + unit - 1) / unit * unit;
}

/// The last, partial one is left out, since it would cost a whole page's memory.
void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
    madvise(data, bytes - bytes % huge_page, MADV_HUGEPAGE);  // Only a hint.
#endif
}

/// The mappings that this thread has released.
class SpareMappings {
  public:
    struct Spare {
        void* data;
        std::size_t bytes;
        Index rows;
    };

    SpareMappings() { spares_.reserve(max_spares); }
    SpareMappings(const SpareMappings&) = delete;
    SpareMappings& operator=(const SpareMappings&) = delete;
    ~SpareMappings() { clear(); }

    void* take(std::size_t bytes, Index rows) {
        const auto spare = std::find_if(spares_.rbegin(), spares_.rend(),
                                        [&](const Spare& s) { return s.bytes == bytes; });
        if (spare != spares_.rend()) {
            void* data = spare->data;
            spares_.erase(std::next(spare).base());
            return data;
        }
        // A trial of another shape has begun, and the spares would only add to its peak. A few
        // columns are scratch, though, which the next iteration asks for again.
        unmap_if(
            [&](const Spare& s) { return s.rows != rows || s.bytes > 4 * sizeof(double) * rows; });
        // Linux aligns a mapping to huge pages only if its length is a multiple of them.
        void* data = mmap(nullptr, round_up(bytes, huge_page), PROT_READ | PROT_WRITE,
                          MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (data == MAP_FAILED) {
            throw std::bad_alloc();
        }
        prefer_huge_pages(data, bytes);
        return data;
    }

    void give(const Spare& spare) {
        if (spares_.size() == max_spares) {
            clear();
        }
        spares_.push_back(spare);
    }

    void clear() {
        unmap_if([](const Spare&) { return true; });
    }

  private:
    template <class Test>
    void unmap_if(const Test& unwanted) {
        std::erase_if(spares_, [&](const Spare& spare) {
            return unwanted(spare) && munmap(spare.data, round_up(spare.bytes, huge_page)) == 0;
        });
    }

    static constexpr std::size_t max_spares = 64;

    std::vector<Spare> spares_;
};

SpareMappings& spare_mappings() {
    thread_local SpareMappings spares;
    return spares;
}

}  // namespace

void RoomRelease::operator()(void* data) const {
    if (bytes < mapped_bytes) {
        std::free(data);
    } else {
        spare_mappings().give({data, bytes, rows});
    }
}

Room acquire_room(Index rows, std::size_t row_bytes) {
    constexpr std::size_t cache_line = 64;
    const std::size_t bytes = round_up(std::max<std::size_t>(rows * row_bytes, 1), cache_line);
    void* data = bytes < mapped_bytes ? std::aligned_alloc(cache_line, bytes)
                                      : spare_mappings().take(bytes, rows);
    if (data == nullptr) {
        throw std::bad_alloc();
    }
    return {data, {bytes, rows}};
}

void release_spare_memory() {
    spare_mappings().clear();
}

Vector long_vector(Index size) {
    Vector vector(size);
    void* start = vector.data();
    std::size_t bytes = sizeof(double) * size;
    if (std::align(huge_page, huge_page, start, bytes) != nullptr) {
        prefer_huge_pages(start, bytes);
    }
    return vector;
}

}  // namespace structpca
