#pragma once

#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>

#include "expression/evaluate.hpp"
#include "scenario/read.hpp"
#include "support/refusal.hpp"

namespace archipel::test {

using Numbers = std::vector<double>;

/// Reads scenarios named s.yaml, in a folder of their own.
class Scenario : public testing::Test {
 protected:
  void SetUp() override { std::filesystem::create_directories(folder_); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  void write(const std::string& name, std::string_view text) const { std::ofstream(folder_ / name) << text; }

  /// Where the text has no model, start or time, plain ones follow it.
  [[nodiscard]] Description read(std::string text, std::vector<std::string> overrides = {}) const {
    for (const std::string line : {"model: {derivatives: {x: 0}}", "initial: {x: 1}", "time: {end: 1}"}) {
      if (("\n" + text).find("\n" + line.substr(0, line.find(' '))) == std::string::npos) text += "\n" + line;
    }
    Draft draft = draft_of(source_from_text("s.yaml", text, folder_));
    draft.overrides = std::move(overrides);
    return describe(draft);
  }

  [[nodiscard]] std::string refusal_of(const std::string& text) const {
    return refusal([&] { return read(text); });
  }

  /// The value of the first state at the start.
  [[nodiscard]] Numbers start_of(const std::string& text) const {
    return values_of(read(text).dynamics.states.front().initial);
  }

  static Numbers values_of(const Expr& e, double time = 0) {
    Evaluator evaluate(e);
    const std::span<const double> values = evaluate([&](const Node& /*leaf*/, std::size_t /*row*/) { return time; });
    return {values.begin(), values.end()};
  }

  struct Refused {
    std::string text;
    const char* place;
    const char* cause;
    const char* hint;
  };

  void expect_refused(const std::vector<Refused>& cases) const {
    for (const auto& [text, place, cause, hint] : cases) {
      const std::string message = refusal_of(text);
      EXPECT_THAT(message.substr(0, message.find('\n')),
                  testing::AllOf(testing::HasSubstr(place), testing::HasSubstr(cause)))
          << text.substr(0, 200);
      EXPECT_THAT(message.substr(message.rfind('\n') + 1), testing::HasSubstr(hint)) << text.substr(0, 200);
    }
  }

 private:
  std::filesystem::path folder_ = testing::TempDir() + "scenario-" + std::to_string(getpid());
};

}  // namespace archipel::test
