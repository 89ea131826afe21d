// A zip archive of XML files, as both kinds of workbook are. Each is unpacked and parsed as a stream.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace archipel {

/// Names of tags and attributes are given without their prefixes.
struct XmlTag {
  std::string_view name;
  const char** attributes;

  /// Empty if there is none.
  [[nodiscard]] std::string_view operator[](std::string_view attribute) const;
};

struct XmlVisitor {
  std::function<void(const XmlTag&)> open{};
  std::function<void(std::string_view name)> close{};
  std::function<void(std::string_view text)> text{};
};

class XmlArchive {
 public:
  /// The bytes must outlive it.
  XmlArchive(std::string name, std::string_view bytes);
  XmlArchive(const XmlArchive&) = delete;
  XmlArchive& operator=(const XmlArchive&) = delete;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool has(const std::string& part) const;
  /// The limit on a table's size holds for all the parts that are read, together.
  void read(const std::string& part, const XmlVisitor& visitor);

  [[noreturn]] void fail_as_damaged() const;

  struct Stream {
    std::string_view bytes;
    std::size_t at = 0;
  };

 private:
  std::string name_;
  Stream stream_;
  std::unique_ptr<void, int (*)(void*)> zip_;
  std::size_t unpacked_ = 0;
};

}  // namespace archipel
