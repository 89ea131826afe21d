#include "table/packed/xml_archive.hpp"

#include <expat.h>
#include <minizip/unzip.h>

#include <exception>
#include <new>

#include "table/packed/gzip.hpp"
#include "text/cancel_check.hpp"
#include "text/limits.hpp"
#include "text/source.hpp"

namespace archipel {
namespace {

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

XmlArchive::Stream& zip_stream(void* handle) { return *static_cast<XmlArchive::Stream*>(handle); }

unzFile open_zip(XmlArchive::Stream& stream) {
  zlib_filefunc64_def functions{};
  functions.opaque = &stream;
  functions.zopen64_file = [](void* opaque, const void*, int) { return opaque; };
  functions.zread_file = [](void*, void* handle, void* room, uLong size) -> uLong {
    auto& [bytes, at] = zip_stream(handle);
    const std::size_t count = at < bytes.size() ? bytes.copy(static_cast<char*>(room), size, at) : 0;
    at += count;
    return count;
  };
  functions.ztell64_file = [](void*, void* handle) -> ZPOS64_T { return zip_stream(handle).at; };
  functions.zseek64_file = [](void*, void* handle, ZPOS64_T offset, int from) -> long {
    auto& [bytes, at] = zip_stream(handle);
    if (from == ZLIB_FILEFUNC_SEEK_SET) at = 0;
    if (from == ZLIB_FILEFUNC_SEEK_END) at = bytes.size();
    at += offset;
    return 0;
  };
  functions.zclose_file = [](void*, void*) { return 0; };
  functions.zerror_file = [](void*, void*) { return 0; };
  return unzOpen2_64("", &functions);
}

/// An exception must not pass through expat, so it is kept until the parser has stopped.
class XmlParser {
 public:
  explicit XmlParser(const XmlVisitor& visitor)
      : visitor_(visitor), parser_(XML_ParserCreate(nullptr), XML_ParserFree) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** attributes) {
          static_cast<XmlParser*>(self)->call(&XmlVisitor::open, XmlTag{without_prefix(name), attributes});
        },
        [](void* self, const char* name) {
          static_cast<XmlParser*>(self)->call(&XmlVisitor::close, without_prefix(name));
        });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int length) {
      static_cast<XmlParser*>(self)->call(&XmlVisitor::text, std::string_view(text, static_cast<std::size_t>(length)));
    });
    // No workbook declares a document type, and its entities could make a small file expand without bound.
    XML_SetStartDoctypeDeclHandler(parser_.get(), [](void* self, const char*, const char*, const char*, int) {
      XML_StopParser(static_cast<XmlParser*>(self)->parser_.get(), XML_FALSE);
    });
  }

  /// An empty piece ends the file. Gives false if it is malformed.
  bool parse(const char* piece, int length) {
    const XML_Status status = XML_Parse(parser_.get(), piece, length, length == 0 ? 1 : 0);
    if (failure_) std::rethrow_exception(failure_);
    return status == XML_STATUS_OK;
  }

 private:
  template <class Member, class Argument>
  void call(Member member, const Argument& argument) {
    try {
      if (visitor_.*member && !failure_) (visitor_.*member)(argument);
    } catch (...) {
      failure_ = std::current_exception();
      XML_StopParser(parser_.get(), XML_FALSE);
    }
  }

  const XmlVisitor& visitor_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
  std::exception_ptr failure_;
};

}  // namespace

std::string_view XmlTag::operator[](std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (without_prefix(pair[0]) == attribute) return pair[1];
  }
  return {};
}

XmlArchive::XmlArchive(std::string name, std::string_view bytes)
    : name_(std::move(name)), stream_{bytes}, zip_(open_zip(stream_), unzClose) {
  if (!zip_) fail_as_damaged();
}

void XmlArchive::fail_as_damaged() const {
  refuse_file(name_, "this workbook is damaged or cut short", "Save it again from your spreadsheet program.");
}

bool XmlArchive::has(const std::string& part) const {
  constexpr int ignore_case = 2;
  return unzLocateFile(zip_.get(), part.c_str(), ignore_case) == UNZ_OK;
}

void XmlArchive::read(const std::string& part, const XmlVisitor& visitor) {
  unz_file_info64 entry{};
  if (!has(part) || unzGetCurrentFileInfo64(zip_.get(), &entry, nullptr, 0, nullptr, 0, nullptr, 0) != UNZ_OK)
    fail_as_damaged();
  // No more is unpacked than the archive declares.
  if (entry.uncompressed_size > limits::table_bytes - unpacked_) refuse_unpacked_size(name_);
  unpacked_ += entry.uncompressed_size;
  if (unzOpenCurrentFile(zip_.get()) != UNZ_OK) fail_as_damaged();
  XmlParser parser(visitor);
  const std::function<void()> check_cancelled = CancelCheck::current();
  std::string block(1U << 20U, '\0');
  for (int length = 1; length > 0; check_cancelled()) {
    length = unzReadCurrentFile(zip_.get(), block.data(), static_cast<unsigned>(block.size()));
    if (length < 0 || !parser.parse(block.data(), length)) fail_as_damaged();
  }
  if (unzCloseCurrentFile(zip_.get()) != UNZ_OK) fail_as_damaged();
}

}  // namespace archipel
