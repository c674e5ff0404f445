// A struct of any size that starts with its key, and a hand-written comparator for it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "workloads.hpp"

namespace bench {

template <class Key, std::size_t Bytes>
struct record {
    Key key;
    std::array<std::uint32_t, (Bytes - sizeof(Key)) / 4> payload;
};

template <class Key>
using integer_for = std::conditional_t<sizeof(Key) == 4, std::int32_t, std::int64_t>;

struct later {
    bool operator()(const auto& a, const auto& b) const { return a.key > b.key; }
};

template <class Key, std::size_t Bytes>
struct element<record<Key, Bytes>> {
    using key_type = integer_for<Key>;
    record<Key, Bytes> make(key_type key, std::uint32_t serial) {
        return {static_cast<Key>(key), {serial}};
    }
    key_type take(const record<Key, Bytes>& value) { return static_cast<key_type>(value.key); }
};

}  // namespace bench
