#include <algorithm>
#include <archipel/results/view.hpp>

namespace archipel::results {

Picks Picks::part(std::size_t first, std::size_t count) const {
  Picks result = *this;
  result.first_ += first;
  result.count_ = count;
  return result;
}

Picks Picks::spread(std::size_t most) const {
  if (count_ <= most) return *this;
  if (most == 1) return part(0, 1);
  std::vector<std::size_t> indices(most);
  for (std::size_t i = 0; i < most; ++i) indices[i] = (*this)[(i * (count_ - 1) + (most - 1) / 2) / (most - 1)];
  return Picks(std::move(indices));
}

bool View::has(const std::string& dimension) const { return holds(file_.dimensions(), dimension); }

Picks View::picks(const std::string& dimension) const {
  const auto found = picks_.find(dimension);
  return found != picks_.end() ? found->second : Picks(0, file_.coordinate(dimension).shape.front());
}

std::size_t View::size(const std::string& dimension) const { return has(dimension) ? picks(dimension).size() : 1; }

std::size_t View::count(const Dimensions& dimensions) const {
  std::size_t product = 1;
  for (const std::string& dimension : dimensions) product *= size(dimension);
  return product;
}

View View::with(const std::string& dimension, const Picks& picks) const {
  View result = *this;
  result.picks_.insert_or_assign(dimension, picks);
  return result;
}

View View::part(const std::string& dimension, std::size_t first, std::size_t count) const {
  return with(dimension, picks(dimension).part(first, count));
}

bool holds(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

Dimensions without(Dimensions all, const Dimensions& some) {
  std::erase_if(all, [&](const std::string& name) { return holds(some, name); });
  return all;
}

Dimensions dimensions_of(const Variables& variables) {
  Dimensions all;
  for (const Variable* variable : variables) {
    const Dimensions& own = variable->dimensions;
    for (auto name = own.begin(); name != own.end(); ++name) {
      if (!holds(all, *name)) all.insert(std::find_first_of(all.begin(), all.end(), name + 1, own.end()), *name);
    }
  }
  return all;
}

std::vector<std::string> names_of(const Variables& variables) {
  std::vector<std::string> names;
  names.reserve(variables.size());
  for (const Variable* variable : variables) names.push_back(variable->name);
  return names;
}

}  // namespace archipel::results
