// Structs and pairs.
#include <functional>
#include <utility>

#include "elements.hpp"
#include "record.hpp"

template <class First>
struct bench::element<std::pair<First, int>> {
    using key_type = integer_for<First>;
    std::pair<First, int> make(key_type key, std::uint32_t serial) {
        return {static_cast<First>(key), static_cast<int>(serial)};
    }
    key_type take(const std::pair<First, int>& value) { return static_cast<key_type>(value.first); }
};

namespace {

template <class T>
void add_keyed(bench::plan& all, const char* subject) {
    bench::add_element<T, sqh::smallest_first<&T::key>>(all, subject);
}

}  // namespace

void bench::add_records(plan& all) {
    add_keyed<record<std::int32_t, 8>>(all, "8-byte struct");
    add_keyed<record<double, 16>>(all, "16-byte struct");
    add_element<record<double, 16>, later>(all, "16-byte struct, own comparator");
    add_keyed<record<std::int64_t, 32>>(all, "32-byte struct");
    add_keyed<record<std::int64_t, 64>>(all, "64-byte struct");
    add_keyed<record<std::int64_t, 128>>(all, "128-byte struct");
    add_element<record<std::int64_t, 128>, later>(all, "128-byte struct, own comparator");
    add_element<std::pair<int, int>, std::greater<>>(all, "pair of int, int");
    add_element<std::pair<long long, int>, std::greater<>>(all, "pair of long long, int");
    add_element<std::pair<double, int>, std::greater<>>(all, "pair of double, int");
}
