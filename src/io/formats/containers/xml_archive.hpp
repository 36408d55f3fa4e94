#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "io/formats/source.hpp"

struct zip;

namespace structpca {

/// A start tag. Names come without their namespace's prefix.
struct XmlTag {
    std::string_view name;
    std::string_view parent;
    const char** attributes;

    /// The value of an attribute; empty without it.
    std::string_view operator[](std::string_view attribute) const;

    bool is_set(std::string_view attribute) const {
        return (*this)[attribute] == "1" || (*this)[attribute] == "true";
    }
};

/// Is told of a document's elements in their order.
class XmlVisitor {
  public:
    virtual ~XmlVisitor() = default;
    virtual void open(const XmlTag& tag) = 0;

    /// `text` is what stands between this end tag and the tag before it.
    virtual void close(std::string_view /*name*/, std::string_view /*text*/) {}
};

/// A zip archive of XML documents, as a workbook is. It needs a build with libzip and Expat.
class XmlArchive {
  public:
    explicit XmlArchive(Source& source);
    XmlArchive(const XmlArchive&) = delete;
    XmlArchive& operator=(const XmlArchive&) = delete;

    const Source& source() const { return source_; }

    bool has(const std::string& part) const;
    void parse(const std::string& part, XmlVisitor& visitor) const;

    /// Refuses `what` if it has more bytes than a real archive of this size unpacks to.
    void require_proportion(std::string_view what, std::uint64_t bytes) const;

    [[noreturn]] void refuse_damage(std::string_view how) const;

  private:
    const Source& source_;
    std::string bytes_;
    std::shared_ptr<zip> zip_;
};

}  // namespace structpca
