// What a front end needs of each call: errors as data, its own words, progress, and a way to stop.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <archipel/analysis.hpp>
#include <archipel/archipel.hpp>
#include <archipel/check.hpp>
#include <archipel/library.hpp>
#include <archipel/plot.hpp>
#include <archipel/report.hpp>
#include <archipel/tables.hpp>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <future>
#include <thread>

#include "support/folder.hpp"
#include "support/refusal.hpp"

namespace archipel {
namespace {

using test::refusal;
using testing::HasSubstr;

InputError error_of(const std::function<void()>& call) {
  try {
    call();
  } catch (const InputError& error) {
    return error;
  }
  return InputError("nothing was refused");
}

Scenario many_pulsed_runs() {
  return Scenario::parse(R"(
    model: allee
    patches: {chain: 3}
    migration: {kind: pulsed, rate: p, period: 0.1}
    initial: {x: [1, 0, 0]}
    time: {end: 100}
    sweep: {p: {from: 0, to: 1, count: 300}}
    record: {at: end}
    measures: {alive: "final(x[1]) > 0.1"}
  )");
}

bool stop_at_once(double /*share*/) { return false; }

TEST(Errors, NameTextThatAResultCannotHold) {
  Scenario scenario = many_pulsed_runs();
  const std::string with_nul("a\0b", 3);
  EXPECT_THAT(refusal([&] { return scenario.set("title", with_nul); }), HasSubstr("NUL character after 'a'"));
  EXPECT_THAT(refusal([&] { return scenario.set("patches.names", List{"R\xEDo"}); }), HasSubstr("0xED after 'R'"));
  EXPECT_THAT(refusal([&] { return scenario.set("define", Map{{"\xE9", 1.0}}); }), HasSubstr("not valid UTF-8"));
  EXPECT_THAT(refusal([&] { return scenario.fix(with_nul, 1.0); }), HasSubstr("NUL"));
  scenario.set("define." + std::string(300, 'a'), "x");
  EXPECT_THAT(refusal([&] { return check(scenario); }), HasSubstr("300 bytes"));
}

TEST(Errors, CarryTheirPlace) {
  const test::ScratchFolder folder;
  const auto path = folder.write("s.yaml", "model: logistic\ninitial: {x: 2*Kk}\ntime: {end: 1}\n");
  const InputError name = error_of([&] { check(Scenario::load(path)); });
  EXPECT_EQ(std::tuple(name.file(), name.line(), name.column()), std::tuple(path.string(), 2, 16));
  EXPECT_THAT(name.cause(), testing::StartsWith("unknown name 'Kk'"));
  EXPECT_THAT(name.hint(), testing::StartsWith("did you mean 'K'?"));

  const auto table = folder.write("t.csv", "id,K\na,1\nb,x\n");
  const Scenario scenario =
      Scenario::parse("{model: logistic, parameters: {K: patch.K}, initial: {x: 1}, time: {end: 1}}")
          .set("patches.table", table.string());
  const InputError cell = error_of([&] { check(scenario); });
  EXPECT_EQ(std::tuple(cell.file(), cell.line(), cell.column()), std::tuple(table.string(), 3, 3));

  const InputError whole = error_of([&] { ResultReader{table}; });
  EXPECT_EQ(std::tuple(whole.file(), whole.line(), whole.column()), std::tuple(table.string(), 0, 0));
}

TEST(Errors, NameWhatAProgramCanUse) {
  const test::ScratchFolder folder;
  const Scenario scenario = many_pulsed_runs();
  const ResultReader result = run(Scenario(scenario).fix("p", 0)).reader();
  std::ostringstream out;
  const std::vector<std::pair<std::function<void()>, std::string>> cases{
      {[&] { run_to_file(scenario, folder.write("taken.h5", "precious")); }, "the setting 'replace'"},
      {[&] { equilibria(scenario); }, "Scenario::fix"},
      {[&] { equilibria(Scenario(scenario).fix("p", 0).set("parameters.r", "t")); }, "the setting 'period'"},
      {[&] { run(Scenario(scenario).fix("q", 0)); }, "Scenario::fix"},
      {[&] { run(Scenario(scenario).set("model", "alle")); }, "archipel::models()"},
      {[&] {
         run(scenario, {.shard = {{1, 2}}});
       },
       "archipel::run_to_file()"},
      {[&] { export_csv(result, out, {.where = {"patch=9"}}); }, "the setting 'where'"},
      {[&] { draw({result}, ImageFormat::svg, {.kind = "pie"}); }, "the setting 'kind'"}};
  for (const auto& [call, wanted] : cases) {
    const std::string message = refusal(call);
    EXPECT_THAT(message, HasSubstr(wanted));
    EXPECT_THAT(message, testing::Not(testing::ContainsRegex("--[a-z]| -o|'archipel ")));
  }
}

TEST(Progress, CancelsEachCall) {
  const test::ScratchFolder folder;
  const Scenario swept = many_pulsed_runs();
  const Scenario fixed = Scenario(swept).fix("p", 0.1);
  const AnalysisSettings stopped{.file = folder / "out.h5", .progress = stop_at_once};
  EXPECT_THROW(run(swept, {.progress = stop_at_once}), Cancelled);
  EXPECT_THROW(check(swept, {.progress = stop_at_once}), Cancelled);
  EXPECT_THROW(equilibria(fixed, stopped), Cancelled);
  EXPECT_THROW(bifurcations(swept, {{"p", 0, 1}}, stopped), Cancelled);
  EXPECT_THROW(threshold(swept, {"p", 0, 1}, "alive", stopped), Cancelled);
  EXPECT_THROW(demography(Scenario::parse("{model: ricker, initial: {x: 1}, time: {end: 1}}"), stopped), Cancelled);

  const ResultReader result = run(fixed).reader();
  std::ostringstream out;
  EXPECT_THROW(export_csv(result, out, {.progress = stop_at_once}), Cancelled);
  EXPECT_THROW(summarise(result, out, {.over = {"patch"}, .table = {.progress = stop_at_once}}), Cancelled);
  EXPECT_THROW(plot({result}, folder / "out.png", {.progress = stop_at_once}), Cancelled);
  EXPECT_THROW(report(result, folder / "out.html", {.progress = stop_at_once}), Cancelled);
  EXPECT_TRUE(std::filesystem::is_empty(folder / ""));
}

TEST(Progress, LeavesAFileThatCanBeResumed) {
  const test::ScratchFolder folder;
  run_to_file(many_pulsed_runs(), folder / "whole.h5");
  try {
    run_to_file(many_pulsed_runs(), folder / "out.h5", {.progress = stop_at_once});
    FAIL();
  } catch (const Cancelled& cancelled) {
    EXPECT_TRUE(cancelled.can_resume());
    EXPECT_THAT(cancelled.what(), HasSubstr("of 300 runs"));
  }
  std::vector<double> shares;
  const auto note = [&](double share) { return shares.emplace_back(share) >= 0; };
  EXPECT_FALSE(run_and_report(many_pulsed_runs(), folder / "out.h5", {.resume = true, .progress = note}).was_complete);
  EXPECT_THAT(shares, testing::AllOf(testing::Not(testing::IsEmpty()), testing::Each(testing::Le(1))));
  EXPECT_EQ(folder.read("out.h5"), folder.read("whole.h5"));
  const RunReport again = run_and_report(many_pulsed_runs(), folder / "out.h5", {.resume = true});
  EXPECT_TRUE(again.was_complete);
  EXPECT_EQ(endings_text(again.endings), "300 ok");
}

TEST(Warnings, GoToTheListenerOrElseIntoTheAnswer) {
  const Scenario scenario = Scenario::parse("{model: logistic, initial: {x: 1}, time: {end: 1}, seed: 1}");
  std::vector<std::string> heard;
  EXPECT_THAT(run(scenario, {.warn = [&](const std::string& message) { heard.push_back(message); }}).warnings(),
              testing::IsEmpty());
  EXPECT_THAT(heard, testing::ElementsAre(HasSubstr("seed")));
  EXPECT_EQ(run(scenario).warnings(), heard);
  EXPECT_EQ(check(scenario).warnings, heard);
}

TEST(Check, DescribesTheWorkAndTheGraph) {
  const CheckReport report = check(many_pulsed_runs());
  EXPECT_EQ(std::tuple(report.runs, report.patches, report.recorded_times), std::tuple(300, 3, 1));
  ASSERT_EQ(report.graphs.size(), 1);
  EXPECT_EQ(report.graphs[0].links, 4);
  EXPECT_NEAR(report.graphs[0].eigenvalue_high, std::sqrt(2), 1e-8);
}

TEST(Library, ListsModelsAndCopiesExamples) {
  const test::ScratchFolder folder;
  EXPECT_THAT(models(), testing::Contains(testing::Field(&LibraryModel::name, "ricker")));
  EXPECT_THAT(model_text("ricker"), HasSubstr("next:"));
  EXPECT_THAT(examples(ARCHIPEL_SCENARIOS), testing::Contains(testing::Field(&Example::subject, "epidemics")));
  const CopiedExample copied = copy_example("food-chain-from-tables", folder / "", ARCHIPEL_SCENARIOS);
  EXPECT_EQ(copied.written.size(), 3);
  EXPECT_EQ(run(Scenario::load(copied.scenario)).status(), Status::ok);
}

TEST(Shards, MergeIntoTheFileOfOneProcess) {
  const test::ScratchFolder folder;
  run_to_file(many_pulsed_runs(), folder / "whole.h5");
  run_to_file(many_pulsed_runs(), folder / "1.h5", {.shard = {{1, 2}}});
  run_to_file(many_pulsed_runs(), folder / "2.h5", {.shard = {{2, 2}}});
  EXPECT_THROW(merge({folder / "1.h5", folder / "2.h5"}, folder / "out.h5", {.progress = stop_at_once}), Cancelled);
  const auto stop_compressing = [&](double /*share*/) {
    std::this_thread::sleep_for(std::chrono::milliseconds(11));  // So that no call is skipped.
    return !std::filesystem::exists(folder / "out.h5.resume/ledger");
  };
  EXPECT_THROW(
      merge({folder / "1.h5", folder / "2.h5"}, folder / "out.h5", {.compress = true, .progress = stop_compressing}),
      Cancelled);
  EXPECT_FALSE(std::filesystem::exists(folder / "out.h5.partial"));
  EXPECT_EQ(endings_text(merge({folder / "2.h5", folder / "1.h5"}, folder / "out.h5").endings), "300 ok");
  EXPECT_EQ(folder.read("out.h5"), folder.read("whole.h5"));
}

/// Two ranks that are threads of this process.
class ThreadRank : public Communicator {
 public:
  struct Post {
    std::mutex mutex;
    std::condition_variable arrived;
    std::array<std::deque<std::string>, 2> boxes;
  };

  ThreadRank(Post& post, int rank) : post_(post), rank_(rank) {}

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] std::size_t size() const override { return 2; }

  std::string broadcast(std::string bytes) override {
    if (rank_ == 1) return receive(0);
    send(1, bytes);
    return bytes;
  }
  void send(int to, const std::string& bytes) override {
    const std::scoped_lock lock(post_.mutex);
    post_.boxes.at(static_cast<std::size_t>(to)).push_back(bytes);
    post_.arrived.notify_all();
  }
  std::string receive(int /*from*/) override {
    std::unique_lock lock(post_.mutex);
    post_.arrived.wait(lock, [&] { return !box().empty(); });
    std::string bytes = std::move(box().front());
    box().pop_front();
    return bytes;
  }
  std::optional<int> caller() override {
    const std::scoped_lock lock(post_.mutex);
    return box().empty() ? std::nullopt : std::optional(1 - rank_);
  }

 private:
  std::deque<std::string>& box() { return post_.boxes.at(static_cast<std::size_t>(rank_)); }

  Post& post_;
  int rank_;
};

TEST(Cluster, SharesASweepOrSaysWhyNot) {
  const test::ScratchFolder folder;
  run_to_file(many_pulsed_runs(), folder / "whole.h5");
  ThreadRank::Post post;
  ThreadRank leader(post, 0);
  ThreadRank follower(post, 1);
  auto other = std::async(std::launch::async,
                          [&] { run_to_file(many_pulsed_runs(), "", {.threads = 1, .cluster = &follower}); });
  EXPECT_EQ(run_and_report(many_pulsed_runs(), folder / "out.h5", {.threads = 1, .cluster = &leader}).processes, 2);
  other.get();
  EXPECT_EQ(folder.read("out.h5"), folder.read("whole.h5"));

  other = std::async(std::launch::async, [&] { withdraw(follower, "no such file"); });
  EXPECT_THAT([&] { run_to_file(many_pulsed_runs(), folder / "other.h5", {.cluster = &leader}); },
              testing::ThrowsMessage<MachineError>(HasSubstr("rank 1: no such file")));
  other.get();
}

}  // namespace
}  // namespace archipel
