#include "table/storage/parts.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace structpca {
namespace {

class PartStorage final : public Storage {
  public:
    PartStorage(Sides<Index> shape, Holding held, std::shared_ptr<const Storage> lines,
                std::shared_ptr<const void> owner)
        : Storage(shape), held_(held), owner_(std::move(owner)), lines_(std::move(lines)) {
        corner_[held.side] = held.range.first;
        if (const StoredRows* rows = lines_->sparse()) {
            sparse_.emplace(*rows).first_row = corner_.row;
        }
    }

    void read(Range rows, std::span<const Index> columns, MatrixRef out) const override {
        lines_->read(own_rows(rows), own_columns(columns), out);
    }

    AnyOrder<float> read_single(Range rows, std::span<const Index> columns, const ColumnMap& map,
                                float* out) const override {
        const Index first = corner_.column;
        return lines_->read_single(own_rows(rows), own_columns(columns),
                                   {map.fill + first, map.centre + first, map.factor + first}, out);
    }

    bool holds_genotypes() const override { return lines_->holds_genotypes(); }

    const StoredRows* sparse() const override { return sparse_ ? &*sparse_ : nullptr; }

    std::optional<Holding> held() const override {
        return held_.range.count < size(held_.side) ? std::optional(held_) : std::nullopt;
    }

  private:
    void require_held(Side side, Index first, Index end) const {
        if (first < corner_[side] || end > corner_[side] + lines_->size(side)) {
            throw std::logic_error("a line was read that this part of the table does not hold");
        }
    }

    Range own_rows(Range rows) const {
        require_held(Side::row, rows.first, rows.end());
        return {rows.first - corner_.row, rows.count};
    }

    std::vector<Index> own_columns(std::span<const Index> columns) const {
        require_held(Side::column, columns.front(), columns.back() + 1);
        std::vector<Index> own(columns.begin(), columns.end());
        for (Index& column : own) {
            column -= corner_.column;
        }
        return own;
    }

    Holding held_;
    Sides<Index> corner_{0, 0};
    std::shared_ptr<const void> owner_;
    std::shared_ptr<const Storage> lines_;
    std::optional<StoredRows> sparse_;
};

class StreamedStorage final : public Storage {
  public:
    StreamedStorage(Sides<Index> shape, Holding held, LoadLines load)
        : Storage(shape), held_(held), load_(std::move(load)) {}

    /// Products load a panel for many tiles. This is for the odd tile.
    void read(Range rows, std::span<const Index> columns, MatrixRef out) const override {
        constexpr Index panel = 64;
        for (Index i = 0; held_.side == Side::row && i < rows.count; i += panel) {
            const Range some{rows.first + i, std::min(panel, rows.count - i)};
            load_(some)->read(some, columns, out.middleRows(i, some.count));
        }
        for (Index j = 0; held_.side == Side::column && j < out.cols(); ++j) {
            load_({columns[j], 1})->read(rows, columns.subspan(j, 1), out.middleCols(j, 1));
        }
    }

    bool holds_genotypes() const override { return load_({0, 0})->holds_genotypes(); }

    std::optional<Holding> held() const override { return held_; }

    std::shared_ptr<const Storage> load(Range lines) const override { return load_(lines); }

  private:
    Holding held_;
    LoadLines load_;
};

}  // namespace

std::shared_ptr<const Storage> part_of_table(Sides<Index> shape, Holding held,
                                             std::shared_ptr<const Storage> lines,
                                             std::shared_ptr<const void> owner) {
    return std::make_shared<PartStorage>(shape, held, std::move(lines), std::move(owner));
}

std::shared_ptr<const Storage> streamed_table(Sides<Index> shape, Holding held, LoadLines load) {
    return std::make_shared<StreamedStorage>(shape, held, std::move(load));
}

}  // namespace structpca
