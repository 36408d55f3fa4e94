#include "io/formats/genotypes/selection.hpp"

#include <algorithm>
#include <utility>

#include "io/formats/genotypes/markers.hpp"

namespace structpca {
namespace {

class SelectedGenotypes final : public LineFile {
  public:
    SelectedGenotypes(LineLayout layout, std::vector<std::shared_ptr<LineFile>> files,
                      std::vector<Index> people)
        : LineFile(std::move(layout)), files_(std::move(files)), people_(std::move(people)) {
        for (const auto& file : files_) {
            starts_.push_back(starts_.back() + file->layout().shape.column);
        }
    }

    double bytes(Range markers) const override {
        return static_cast<double>(markers.count * length());
    }

    Lines read(Range markers) const override {
        constexpr Index longest_run = 64;
        const auto codes = std::make_shared<Eigen::VectorX<std::uint8_t>>(markers.count * length());
        for (Index done = 0, run = 0; done < markers.count; done += run) {
            const Index first = stored_column(markers.first + done);
            const auto file = std::ranges::upper_bound(starts_, first) - starts_.begin() - 1;
            run = stored_run({markers.first + done, std::min({markers.count - done, longest_run,
                                                              starts_[file + 1] - first})});
            const Lines piece = files_[file]->read({first - starts_[file], run});
            const auto& view = std::get<GenotypeView>(std::get<TableView>(piece.view));
            if (people_.empty()) {
                std::copy_n(view.codes, run * length(), codes->data() + done * length());
            } else {
                pick_people(view, people_, codes->data() + done * length());
            }
        }
        return {TableView(GenotypeView{layout().shape.row, markers.count, codes->data()}), codes};
    }

  private:
    Index length() const { return static_cast<Index>(bytes_per_marker(layout().shape.row)); }

    std::vector<std::shared_ptr<LineFile>> files_;
    std::vector<Index> starts_{0};
    std::vector<Index> people_;
};

}  // namespace

void pick_people(const GenotypeView& from, const std::vector<Index>& people, std::uint8_t* to) {
    for (Index marker = 0; marker < from.columns; ++marker) {
        const std::uint8_t* codes = from.codes + marker * bytes_per_marker(from.rows);
        for (std::size_t first = 0; first < people.size(); first += 4) {
            int byte = 0;
            for (std::size_t place = 0; place < 4 && first + place < people.size(); ++place) {
                byte |= code_at(codes, people[first + place]) << 2 * place;
            }
            *to++ = static_cast<std::uint8_t>(byte);
        }
    }
}

std::shared_ptr<LineFile> selected_genotypes(std::vector<std::shared_ptr<LineFile>> files,
                                             std::vector<Index> people) {
    LineLayout layout = files.at(0)->layout();
    layout.shape = {people.empty() ? layout.shape.row : std::ssize(people), 0};
    for (const auto& file : files) {
        layout.shape.column += file->layout().shape.column;
    }
    return std::make_shared<SelectedGenotypes>(std::move(layout), std::move(files),
                                               std::move(people));
}

}  // namespace structpca
