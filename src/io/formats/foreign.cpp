#include <fmt/format.h>

#include <array>

#include "io/formats/companions.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/pairs/pairs.hpp"

namespace structpca {
namespace {

struct ForeignFormat {
    std::size_t offset;
    std::string_view signature;
    std::string_view name;
    std::string_view remedy;
};

using namespace std::string_view_literals;

constexpr std::string_view netcdf_remedy = "convert it with nccopy -k nc4 OLD.nc NEW.nc";
constexpr std::string_view graph_remedy =
    "write its edges with networkx.write_edgelist, or igraph's write_graph as ncol";

constexpr auto foreign_formats = std::to_array<ForeignFormat>({
    {0, "PK\x03\x04", "a zip archive (as .npz and .ods are)",
     "unzip it, or save the matrix as .npy or CSV, or with scipy.io.mmwrite if it is sparse"},
    {0, "\xD0\xCF\x11\xE0", "an Excel workbook in the old format (.xls), or with a password",
     "save it as .xlsx without a password, or as CSV"},
    {0, "MATLAB 5.0", "a MATLAB 5 file, as MATLAB writes by default",
     "write it with save(..., '-v7.3'), or read it with scipy.io.loadmat and write the matrix with "
     "numpy.save"},
    {0, "CDF\x01", "a netCDF-3 file", netcdf_remedy},
    {0, "CDF\x02", "a netCDF-3 file", netcdf_remedy},
    {0, "CDF\x05", "a netCDF-3 file", netcdf_remedy},
    {0, "ARROW1", "an Arrow (Feather) file", "save the matrix as .npy or CSV"},
    {0, "HIC\0"sv, "a Juicer .hic file", "write one chromosome's contacts with juicer_tools dump"},
    {16, "bgen", "a BGEN file", "convert it with plink2 --bgen FILE ref-first --make-bed"},
    {0, "COREARRAY", "a GDS file", "convert it with SNPRelate's snpgdsGDS2BED"},
    {0, "<stata_dta>", "a Stata file", "write it with export delimited"},
    {0, "$FL2@", "an SPSS file", "save it as CSV"},
    {0, "RDX2\n", "an R workspace", "write the matrix with write.csv"},
    {0, "X\n\0\0\0"sv, "an R object (.rds)", "write it with write.csv"},
    {0, "RDX3\n", "an R workspace", "write the matrix with write.csv"},
    {0, "PAR1\x15", "a Parquet file", "save the matrix as .npy or CSV"},
    {0, "\x80\x04\x95", "a Python pickle", "save the matrix with numpy.save"},
    {0, "\x80\x05\x95", "a Python pickle", "save the matrix with numpy.save"},
    {4, "1AY&SY", "compressed with bzip2", "run bunzip2 on it; only gzip is read directly"},
    {0, "\xFD\x37zXZ", "compressed with xz", "run unxz on it; only gzip is read directly"},
    {0, "\x28\xB5\x2F\xFD", "compressed with zstd", "run unzstd on it; only gzip is read directly"},
    {0, "\x1F\x8B\x08", "gzipped twice", "run gunzip on it"},
    {257, "ustar", "a tar archive", "unpack it, and name one of its files"},
    {0, "version https://git-lfs", "a Git LFS pointer", "fetch the data with git lfs pull"},
});

/// Those that have no signature, by their endings.
constexpr auto foreign_endings = std::to_array<ForeignFormat>({
    {0, ".grm.N.bin", "GCTA's count of markers for each pair", "name the .grm.bin beside it"},
    {0, ".ld.bin", "PLINK's binary matrix of linkage", "write it as text, with --r square"},
    {0, ".ped", "PLINK's text pedigree", "convert it with plink --file PREFIX --make-bed"},
    {0, ".tped", "PLINK's transposed pedigree", "convert it with plink --tfile PREFIX --make-bed"},
    {0, ".bim", "PLINK's list of markers", "name the .bed file that goes with it"},
    {0, ".fam", "PLINK's list of people", "name the .bed file that goes with it"},
    {0, ".pvar", "PLINK 2's list of markers", "name the .pgen file that goes with it"},
    {0, ".graphml", "a graph in GraphML", graph_remedy},
    {0, ".gexf", "a graph in GEXF", graph_remedy},
    {0, ".gml", "a graph in GML", graph_remedy},
});

constexpr ForeignFormat pajek_format{0, "*vertices", "a graph in Pajek's format", graph_remedy};
constexpr ForeignFormat people_format{0, ".id", "the list of people of a kinship matrix",
                                      "name the matrix beside it"};
constexpr ForeignFormat piece_format{0, "", "one piece of a matrix from PLINK's --parallel",
                                     "join the pieces in order with cat"};

constexpr ForeignFormat json_biom_format{
    0, "Biological Observation Matrix", "a BIOM 1 table, in JSON",
    "convert it with biom convert -i OLD.biom -o NEW.biom --to-hdf5"};

/// As in x.rel.2 or x.dist.bin.1.gz.
bool names_a_piece(const std::string& path) {
    const std::string name = stem_before(path, "").value_or(path);
    const std::size_t point = name.rfind('.');
    return point != std::string::npos && parse_count(name.substr(point + 1)) &&
           kinship_file(name.substr(0, point));
}

const ForeignFormat* find_foreign_format(const Source& source) {
    const std::string_view head = source.head();
    for (const ForeignFormat& format : foreign_formats) {
        if (head.size() > format.offset &&
            head.substr(format.offset).starts_with(format.signature)) {
            return &format;
        }
    }
    for (const ForeignFormat& format : foreign_endings) {
        if (stem_before(source.path(), format.signature)) {
            return &format;
        }
    }
    if (head.starts_with('{') &&
        (stem_before(source.path(), ".biom") ||
         head.find(json_biom_format.signature) != std::string_view::npos)) {
        return &json_biom_format;
    }
    if (lower_ascii(head.substr(0, 16)).starts_with(pajek_format.signature)) {
        return &pajek_format;
    }
    if (const auto stem = stem_before(source.path(), people_format.signature);
        stem && kinship_file(*stem)) {
        return &people_format;
    }
    return names_a_piece(source.path()) ? &piece_format : nullptr;
}

}  // namespace

bool is_foreign(const Source& source) {
    return find_foreign_format(source) != nullptr;
}

Contents refuse_foreign(Source& source) {
    const ForeignFormat& format = *find_foreign_format(source);
    source.refuse(fmt::format("this is {}; {}", format.name, format.remedy));
}

}  // namespace structpca
