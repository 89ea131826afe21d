// Recursive descent. From loosest to tightest: or, and, not, comparisons, + -, * /, a sign, ^.
#include <fmt/format.h>

#include <algorithm>
#include <archipel/words.hpp>
#include <numbers>

#include "expression/syntax.hpp"
#include "expression/text_comparison.hpp"
#include "expression/tokens.hpp"
#include "text/limits.hpp"

namespace archipel {
namespace {

bool is_comparison(std::string_view sign) {
  return sign == "<" || sign == "<=" || sign == ">" || sign == ">=" || sign == "==" || sign == "!=";
}

double number_of(const Word& word) {
  if (const auto value = parse_number(word.text)) return *value;
  throw SyntaxError(word, fmt::format("the number {} is too large", word.text), "Numbers go up to about 1e308.");
}

// These two are written with comparisons and floors, so that a solver finds their jumps.

/// Halves go away from zero. Adding a half first would round up the number just below it.
Expr rounded_to_whole(const Expr& x) {
  const Expr below = apply(Op::floor, {absolute(x)});
  const Expr size = below + (absolute(x) - below >= 0.5);
  return choose(x < 0.0, -size, size);
}

Expr sign_of(const Expr& x) { return (x > 0.0) - (x < 0.0); }

class Parser {
 public:
  Parser(std::string_view text, Names& names) : text_(text), tokens_(text), names_(names) {}

  Expr whole() {
    Expr e = disjunction();
    if (tokens_.peek().kind != Token::Kind::end) unexpected();
    return e;
  }

 private:
  [[nodiscard]] Expr bounded(Expr e) const {
    if (e->depth <= limits::expression_depth) return e;
    throw SyntaxError(tokens_.peek().word, fmt::format("more than {} operations in a row", limits::expression_depth),
                      "Group the terms in brackets.");
  }

  [[nodiscard]] Expr node(Op op, std::vector<Expr> args) const {
    return bounded(verbatim({.op = op, .args = std::move(args)}));
  }

  Expr nested(Expr (Parser::*rule)()) {
    if (++nesting_ > limits::brackets) {
      throw SyntaxError(tokens_.peek().word, fmt::format("more than {} levels of brackets", limits::brackets),
                        "Name some of the parts under 'define'.");
    }
    Expr e = (this->*rule)();
    --nesting_;
    return e;
  }

  Expr disjunction() {
    Expr e = conjunction();
    while (tokens_.take("or")) {
      const Word start = tokens_.peek().word;
      const Expr next = conjunction();
      if (e.is(Op::equal) && !e[0].is(Op::constant) && next.is(Op::constant))
        throw SyntaxError(start, "a number alone is not a condition",
                          "Write each test in full, as in a == 2 or a == 3.");
      e = node(Op::either, {e, next});
    }
    return e;
  }

  Expr conjunction() {
    Expr e = negation();
    while (tokens_.take("and")) e = node(Op::both, {e, negation()});
    return e;
  }

  Expr negation() {
    if (!tokens_.take("not")) return comparison();
    return node(Op::opposite, {nested(&Parser::negation)});
  }

  Expr comparison() {
    if (const std::optional<Expr> of_texts = take_text_comparison(tokens_, names_)) return *of_texts;
    Expr left = sum();
    if (!is_comparison(tokens_.peek().meaning)) return left;
    const std::string_view sign = tokens_.take().meaning;
    Expr right = sum();
    if (is_comparison(tokens_.peek().meaning)) {
      throw SyntaxError(tokens_.peek().word, "comparisons cannot be chained", "Write 'a < t and t < b'.");
    }
    if (sign == "==" || sign == "!=") return node(sign == "==" ? Op::equal : Op::not_equal, {left, right});
    if (sign.front() == '>') std::swap(left, right);
    return node(sign.size() == 1 ? Op::less : Op::less_equal, {left, right});
  }

  Expr sum() {
    Expr e = product();
    while (tokens_.peek().meaning == "+" || tokens_.peek().meaning == "-") {
      const Op op = tokens_.take().meaning == "+" ? Op::add : Op::subtract;
      e = node(op, {e, product()});
    }
    return e;
  }

  Expr product() {
    Expr e = signed_power();
    while (tokens_.peek().meaning == "*" || tokens_.peek().meaning == "/") {
      const Op op = tokens_.take().meaning == "*" ? Op::multiply : Op::divide;
      e = node(op, {e, signed_power()});
    }
    return e;
  }

  Expr signed_power() {
    if (tokens_.take("-")) return node(Op::negate, {nested(&Parser::signed_power)});
    if (tokens_.take("+")) return nested(&Parser::signed_power);
    Expr base = in_patch(operand());
    // Not `? :`, within which GCC 12 cleans up a braced list wrongly if one of its entries throws.
    if (!tokens_.take("^")) return base;
    return node(Op::power, {base, nested(&Parser::signed_power)});
  }

  Expr in_patch(Expr e) {
    if (tokens_.peek().meaning != "[") return e;
    const Word label = tokens_.take_label();
    return bounded(
        verbatim({.op = Op::at_patch, .args = {e}, .index = names_.patch(label), .name = std::string(label.text)}));
  }

  Expr operand() {
    const Token token = tokens_.peek();
    if (token.kind == Token::Kind::number) return number_of(tokens_.take().word);
    if (tokens_.take("(")) {
      Expr e = nested(&Parser::disjunction);
      close(token.word);
      return e;
    }
    if (token.kind == Token::Kind::text) refuse_lone_text(token.word);
    if (token.kind != Token::Kind::name) {
      throw SyntaxError(token.word,
                        token.kind == Token::Kind::end ? "the expression ends too soon"
                                                       : fmt::format("unexpected '{}'", token.word.text),
                        "A number, a name or a '(' belongs here.");
    }
    tokens_.take();
    if (tokens_.peek().meaning == "(") return call(token.word);
    if (tokens_.is_at_member_of(token.word)) return names_.member(token.word, tokens_.take_member());
    if (token.word.text == "pi") return named("pi", std::numbers::pi);
    return bounded(names_.name(token.word));
  }

  Expr call(const Word& name) {
    const auto function = std::ranges::find_if(
        functions(), [&](const Function& known) { return known.name == name.text || own_name(known) == name.text; });
    if (function == functions().end()) unknown_function(name);
    const Word open = tokens_.take().word;
    std::vector<Expr> args;
    if (tokens_.peek().meaning != ")") {
      do {
        args.push_back(nested(&Parser::disjunction));
      } while (tokens_.take(","));
    }
    close(open);
    if (args.size() < function->least_args || args.size() > function->most_args) {
      const std::size_t wanted = std::clamp(args.size(), function->least_args, function->most_args);
      throw SyntaxError(name, fmt::format("'{}' takes {}, not {}", name.text, counted(wanted, "argument"), args.size()),
                        args.size() > wanted
                            ? "Commas part the arguments; a decimal is written with a point."
                            : fmt::format("Add what is missing. To multiply, write {}*(...).", name.text));
    }
    if (!is_arithmetic(function->op)) return bounded(names_.across(name, function->op, std::move(args)));
    if (name.text == "round" || name.text == "sign") {
      const Expr value = name.text == "round" ? rounded_to_whole(args[0]) : sign_of(args[0]);
      return bounded(named(fmt::format("{}({})", name.text, to_text(args[0])), value));
    }
    if (function->op != Op::min && function->op != Op::max) return node(function->op, std::move(args));
    Expr e = args.front();
    for (std::size_t i = 1; i < args.size(); ++i) e = node(function->op, {e, args[i]});
    return e;
  }

  [[nodiscard]] std::string own_name(const Function& function) const {
    constexpr std::string_view usual = "species";
    return function.name.starts_with(usual) ? names_.class_name().append(function.name.substr(usual.size()))
                                            : std::string(function.name);
  }

  [[noreturn]] void unknown_function(const Word& name) const {
    std::vector<std::string> known;
    for (const Function& function : functions()) known.push_back(own_name(function));
    std::string hint = did_you_mean(name.text, known) + fmt::format("To multiply, write {}*(...).", name.text);
    if (const std::size_t cut = name.text.rfind('_');
        names_.class_name() == "species" && (name.text.ends_with("_sum") || name.text.ends_with("_previous"))) {
      hint = did_you_mean(name.text, known) +
             fmt::format("For a function over classes, add 'classes: {{{}: {{count: 3}}}}'.", name.text.substr(0, cut));
    }
    if (name.text == "pow") hint = "Write a^b.";
    if (name.text == "ifelse") hint = "Write if(condition, a, b).";
    throw SyntaxError(name, fmt::format("unknown function '{}'", name.text), hint);
  }

  void close(const Word& open) {
    if (tokens_.take(")")) return;
    if (tokens_.peek().kind == Token::Kind::end) throw SyntaxError(open, "this '(' is never closed", "Add the ')'.");
    unexpected();
  }

  [[noreturn]] void unexpected() const {
    const Token& token = tokens_.peek();
    if (token.meaning == ")") throw SyntaxError(token.word, "this ')' closes nothing", "Remove it, or add its '('.");
    if (token.meaning == ",") {
      std::string mended(text_.substr(0, 60));
      std::ranges::replace(mended, ',', '.');
      throw SyntaxError(
          token.word, "unexpected ','",
          fmt::format("A decimal is written with a point ({}), with no marks between thousands; a list goes in [ ].",
                      mended));
    }
    throw SyntaxError(token.word, fmt::format("an operator is missing before '{}'", token.word.text),
                      "A product needs its *: write 2*x, not 2x.");
  }

  std::string_view text_;
  Tokens tokens_;
  Names& names_;
  std::size_t nesting_ = 0;
};

}  // namespace

const std::vector<Function>& functions() {
  static const std::vector<Function> all = [] {
    constexpr std::size_t many = 1000;
    std::vector<Function> found;
    for (const OpTraits& traits : all_operations()) {
      if (traits.name.empty()) continue;
      Function& function = found.emplace_back(Function{traits.name, traits.op, traits.arguments, traits.arguments});
      if (traits.op == Op::min || traits.op == Op::max) function.most_args = many;
      if (traits.has(OpTraits::has_start_time)) ++function.most_args;
    }
    // These are written in terms of other operations, and are told apart by their names.
    found.insert(found.end(), {{"ln", Op::log, 1, 1},
                               {"round", Op::floor, 1, 1},
                               {"sign", Op::floor, 1, 1},
                               {"patch_mean", Op::patch_sum, 1, 1},
                               {"uniform", Op::uniform, 2, 2},
                               {"normal", Op::uniform, 2, 2},
                               {"lognormal", Op::uniform, 2, 2},
                               {"bernoulli", Op::uniform, 1, 1},
                               {"binomial", Op::uniform, 2, 2},
                               {"poisson", Op::uniform, 1, 1},
                               {"exponential", Op::uniform, 1, 1},
                               {"gamma", Op::uniform, 2, 2},
                               {"beta", Op::uniform, 2, 2},
                               {"negative_binomial", Op::uniform, 2, 2}});
    return found;
  }();
  return all;
}

Expr parse(std::string_view text, Names& names) { return Parser(text, names).whole(); }

}  // namespace archipel
