// Names an element of an addressable_queue.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

#include "../base/target.hpp"

// A namespace of its own, or a user's call with a handle could find the library's helpers.
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail::handles {

// Each push takes the next serial number, which would need centuries to wrap. So a slot can be
// reused at once, and no old handle will match its new element.
struct place {
    std::int64_t serial = 0;
    std::uint32_t slot = 0;
};

template <class Key, class Value>
class handle {
public:
    /// A null handle, which no queue contains.
    handle() = default;
    explicit handle(handles::place where) noexcept : place_(where) {}

    explicit operator bool() const noexcept { return place_.serial != 0; }

    bool operator==(const handle& other) const noexcept {
        return place_.serial == other.place_.serial && place_.slot == other.place_.slot;
    }

private:
    friend struct access;
    handles::place place_;
};

struct access {
    template <class Key, class Value>
    static place place_of(handle<Key, Value> named) noexcept {
        return named.place_;
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail::handles

template <class Key, class Value>
struct std::hash<sqh::detail::handles::handle<Key, Value>> {
    std::size_t operator()(sqh::detail::handles::handle<Key, Value> named) const noexcept {
        return std::hash<std::int64_t>()(sqh::detail::handles::access::place_of(named).serial);
    }
};
