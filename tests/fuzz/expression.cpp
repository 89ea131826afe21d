// Any text is refused at a place within it, or read; and what is read prints as text that reads back.
#include <archipel/error.hpp>
#include <cstdint>
#include <cstdlib>

#include "expression/calculus.hpp"
#include "expression/rewrite.hpp"
#include "expression/syntax.hpp"
#include "text/encoding.hpp"

namespace archipel {
namespace {

class States : public Names {
 public:
  Expr name(const Word& word) override { return symbol(Op::state, 0, 0, std::string(word.text)); }
  Expr member(const Word& owner, const Word& /*member*/) override { return name(owner); }
  std::size_t patch(const Word& /*label*/) override { return 0; }
  Expr across(const Word& /*function*/, Op /*op*/, std::vector<Expr> args) override { return args.front(); }
};

void read(const std::string& text) {
  States names;
  std::optional<Expr> e;
  try {
    e = parse(text, names);
    derivative(Expander(1)(*e), names.name({"x"}));
    // A label is printed without its quotes.
    if (text.find('[') == std::string::npos && to_text(parse(to_text(*e), names)) != to_text(*e)) std::abort();
  } catch (const SyntaxError& error) {
    const bool too_deep = std::string_view(error.what()).starts_with("more than");
    if (e ? !too_deep : error.offset + error.length > text.size()) std::abort();
  }
}

}  // namespace
}  // namespace archipel

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer calls it.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    archipel::read(archipel::decode({reinterpret_cast<const char*>(data), size}, "fuzz").text);
  } catch (const archipel::InputError&) {
    return 0;
  }
  return 0;
}
