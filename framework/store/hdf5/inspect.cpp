#include "store/hdf5/inspect.hpp"

#include <hdf5_hl.h>

#include <archipel/words.hpp>
#include <array>

namespace archipel {
namespace {

std::vector<std::string> words_in(hid_t attribute) {
  const Handle type(H5Aget_type(attribute));
  const auto count = static_cast<std::size_t>(checked(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)))));
  const H5T_class_t kind = H5Tget_class(type);
  if (count == 0) return {};
  if (kind == H5T_STRING && H5Tis_variable_str(type) > 0)
    return read_texts(count, [&](char** to) { return H5Aread(attribute, type, to); });
  if (kind == H5T_STRING) {
    std::vector<char> text(count * H5Tget_size(type) + 1);
    checked(H5Aread(attribute, type, text.data()));
    return {text.data()};
  }
  if (kind != H5T_INTEGER && kind != H5T_FLOAT) return {};
  std::vector<double> numbers(count);
  checked(H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers.data()));
  std::vector<std::string> words;
  words.reserve(count);
  for (const double number : numbers) words.push_back(number_text(number));
  return words;
}

std::vector<std::string>& names_at(void* data) { return *static_cast<std::vector<std::string>*>(data); }

std::string scale_name(hid_t dataset, unsigned axis) {
  using Name = std::array<char, 1024>;
  Name name{};
  const auto visit = [](hid_t, unsigned, hid_t scale, void* to) -> herr_t {
    return H5DSget_scale_name(scale, static_cast<Name*>(to)->data(), sizeof(Name)) > 0 ? 1 : -1;
  };
  if (H5DSiterate_scales(dataset, axis, nullptr, visit, &name) <= 0) throw Hdf5Error();
  return name.data();
}

ResultReader::Type type_in(hid_t dataset) {
  const Handle type(H5Dget_type(dataset));
  if (H5Tget_class(type) == H5T_FLOAT) return ResultReader::Type::real;
  if (H5Tget_class(type) == H5T_INTEGER) return ResultReader::Type::whole;
  if (H5Tis_variable_str(type) <= 0) throw Hdf5Error();
  return ResultReader::Type::text;
}

}  // namespace

ResultReader::Attributes attributes_in(hid_t object) {
  std::vector<std::string> names;
  const auto visit = [](hid_t, const char* name, const H5A_info_t*, void* to) -> herr_t {
    names_at(to).emplace_back(name);
    return 0;
  };
  checked(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, visit, &names));
  ResultReader::Attributes attributes;
  for (const std::string& name : names) {
    for (const std::string& word : words_in(Handle(H5Aopen(object, name.c_str(), H5P_DEFAULT))))
      attributes[name] += (attributes[name].empty() ? "" : " ") + word;
  }
  return attributes;
}

std::vector<std::string> members_of(hid_t group) {
  unsigned order = 0;
  checked(H5Pget_link_creation_order(Handle(H5Gget_create_plist(group)), &order));
  std::vector<std::string> names;
  const auto visit = [](hid_t, const char* name, const H5L_info_t* link, void* to) -> herr_t {
    if (link->type == H5L_TYPE_HARD) names_at(to).emplace_back(name);
    return 0;
  };
  checked(H5Literate(group, order != 0 ? H5_INDEX_CRT_ORDER : H5_INDEX_NAME, H5_ITER_INC, nullptr, visit, &names));
  return names;
}

ResultReader::Variable variable_in(hid_t dataset, const std::string& name) {
  const Handle space(H5Dget_space(dataset));
  std::vector<hsize_t> shape(static_cast<std::size_t>(checked(H5Sget_simple_extent_ndims(space))));
  checked(H5Sget_simple_extent_dims(space, shape.data(), nullptr));
  ResultReader::Variable variable{name, type_in(dataset), {}, {shape.begin(), shape.end()}, attributes_in(dataset)};
  const bool is_coordinate = variable.attribute("CLASS") == "DIMENSION_SCALE";
  for (unsigned axis = 0; axis < shape.size(); ++axis)
    variable.dimensions.push_back(is_coordinate ? name.substr(name.rfind('/') + 1) : scale_name(dataset, axis));
  for (const char* key : {"CLASS", "NAME"}) variable.attributes.erase(key);
  return variable;
}

}  // namespace archipel
