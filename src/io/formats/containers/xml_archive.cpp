#ifdef STRUCTPCA_HAS_XLSX

#include "io/formats/containers/xml_archive.hpp"

#include <expat.h>
#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <exception>
#include <vector>

namespace structpca {
namespace {

std::string_view without_prefix(std::string_view name) {
    return name.substr(name.find(':') + 1);
}

/// Passes Expat's events to a visitor.
class XmlParser {
  public:
    XmlParser(const XmlArchive& archive, const std::string& part, XmlVisitor& visitor)
        : archive_(archive), part_(part), visitor_(visitor) {
        if (!expat_) {
            throw std::bad_alloc();
        }
        XML_SetUserData(expat_.get(), this);
        XML_SetElementHandler(expat_.get(), relay<&XmlParser::open>, relay<&XmlParser::close>);
        XML_SetCharacterDataHandler(expat_.get(), relay<&XmlParser::add_text>);
        XML_SetStartDoctypeDeclHandler(expat_.get(), relay<&XmlParser::refuse_document_type>);
    }

    /// An empty piece ends the document.
    void feed(const char* bytes, int count) {
        const XML_Status status = XML_Parse(expat_.get(), bytes, count, count == 0 ? 1 : 0);
        if (failure_) {
            std::rethrow_exception(failure_);
        }
        if (status != XML_STATUS_OK) {
            refuse(XML_ErrorString(XML_GetErrorCode(expat_.get())));
        }
    }

  private:
    /// No exception may pass through Expat, which is C.
    template <auto Method, class... Arguments>
    static void relay(void* data, Arguments... arguments) {
        auto& self = *static_cast<XmlParser*>(data);
        try {
            if (!self.failure_) {
                (self.*Method)(arguments...);
            }
        } catch (...) {
            self.failure_ = std::current_exception();
            XML_StopParser(self.expat_.get(), XML_FALSE);
        }
    }

    void open(const char* name, const char** attributes) {
        constexpr std::size_t deepest = 100;
        if (path_.size() > deepest) {
            refuse("its elements nest too deeply");
        }
        text_.clear();
        path_.emplace_back(without_prefix(name));
        visitor_.open({path_.back(), path_[path_.size() - 2], attributes});
    }

    void close(const char* /*name*/) {
        visitor_.close(path_.back(), text_);
        path_.pop_back();
        text_.clear();
    }

    void add_text(const char* text, int length) { text_.append(text, length); }

    /// Its entities could expand without end, and no workbook has one.
    void refuse_document_type(const char* /*name*/, const char* /*system*/, const char* /*id*/,
                              int /*internal*/) {
        refuse("it declares a document type");
    }

    [[noreturn]] void refuse(std::string_view problem) const {
        archive_.refuse_damage(fmt::format("{}: {}", in_quotes(part_), problem));
    }

    const XmlArchive& archive_;
    const std::string& part_;
    XmlVisitor& visitor_;
    std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> expat_{XML_ParserCreate(nullptr),
                                                                        XML_ParserFree};
    std::vector<std::string> path_{""};
    std::string text_;
    std::exception_ptr failure_;
};

}  // namespace

std::string_view XmlTag::operator[](std::string_view attribute) const {
    for (const char** pair = attributes; *pair != nullptr; pair += 2) {
        if (without_prefix(pair[0]) == attribute) {
            return pair[1];
        }
    }
    return {};
}

XmlArchive::XmlArchive(Source& source) : source_(source), bytes_(source.read_rest()) {
    zip_source_t* buffer = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
    zip_t* opened = zip_open_from_source(buffer, ZIP_RDONLY, nullptr);
    if (opened == nullptr) {
        zip_source_free(buffer);
        refuse_damage("it is cut short, or its list of contents is spoilt");
    }
    zip_.reset(opened, zip_discard);
}

bool XmlArchive::has(const std::string& part) const {
    return zip_name_locate(zip_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

void XmlArchive::parse(const std::string& part, XmlVisitor& visitor) const {
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen(zip_.get(), part.c_str(), ZIP_FL_NOCASE), zip_fclose);
    zip_stat_t stated;
    if (!file || zip_stat(zip_.get(), part.c_str(), ZIP_FL_NOCASE, &stated) != 0) {
        refuse_damage(fmt::format("{}: {}", in_quotes(part), zip_strerror(zip_.get())));
    }
    require_proportion(in_quotes(part), stated.size);
    XmlParser parser(*this, part, visitor);
    // Expat scans an unfinished tag again with each piece, so the pieces are long.
    std::string piece(std::min<std::uint64_t>(stated.size + 1, 1U << 22), '\0');
    std::uint64_t total = 0;
    for (zip_int64_t got = 1; got > 0;) {
        got = zip_fread(file.get(), piece.data(), piece.size());
        total += got;
        if (got < 0 || total > stated.size) {
            refuse_damage(fmt::format(
                "{}: {}", in_quotes(part),
                got < 0 ? zip_file_strerror(file.get()) : "it exceeds its stated size"));
        }
        parser.feed(piece.data(), static_cast<int>(got));
    }
}

void XmlArchive::require_proportion(std::string_view what, std::uint64_t bytes) const {
    // Each cell of a sheet carries its own address, so even a sheet of zeros packs far less well.
    constexpr std::uint64_t most_packing = 200;
    constexpr std::uint64_t harmless = 30'000'000;
    if (bytes > std::max(harmless, most_packing * bytes_.size())) {
        source_.refuse(
            fmt::format("{} would unpack to {} MB, over {} times the file's size; if the workbook "
                        "is sound, save the table alone as CSV",
                        what, bytes / 1'000'000, most_packing));
    }
}

void XmlArchive::refuse_damage(std::string_view how) const {
    source_.refuse(fmt::format(
        "the workbook is damaged: {}; copy it again, or save it anew from a spreadsheet program",
        how));
}

}  // namespace structpca

#endif
