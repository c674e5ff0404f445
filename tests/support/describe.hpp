// What the tests are told about a queue under test.
#pragma once

#include <cstdint>
#include <string>
#include <type_traits>

#include "elements.hpp"
#include "subject.hpp"
#include "traits.hpp"

namespace support {

enum class first { smallest, largest };

// Lower for the elements that pop earlier.
template <class T, first Direction>
std::int64_t place_of(const T& element) {
    using keys = codec<typename element_traits<T>::key_type>;
    return place_in_order(element_traits<T>::read(element).value, keys::nan.has_value(),
                          keys::greatest, Direction == first::largest);
}

template <class T>
concept counts_its_objects = requires { T::moved_from; };

// T is what the queue orders.
template <class Queue, class T, first Direction, class Traits>
subject_type describe(const std::string& name, cpu_model model) {
    using keys = codec<typename element_traits<T>::key_type>;
    constexpr bool is_shrunken = std::is_same_v<Traits, shrunken>;
    pretend(model);
    return {
        .name = name + (is_shrunken ? ", shrunken" : ""),
        .build = build_name(model),
        .kernel = std::string(sqh::to_string(Queue::active_kernel())),
        .element_bytes = sizeof(T),
        .least = keys::least,
        .greatest = keys::greatest,
        .nan = keys::nan,
        .largest_first = Direction == first::largest,
        .has_ids = element_traits<T>::has_ids,
        .shrunken = is_shrunken,
        .tracked = counts_its_objects<T>,
        .moves_can_throw = !std::is_nothrow_move_constructible_v<T>,
    };
}

// Runs a function before main.
struct at_start {
    explicit at_start(void (*function)()) { function(); }
};

}  // namespace support
