// Two files give the same names to keys and types of their own, which order the other way round.
// For a build without optimisation, where the linker sees every copy.
#include <simd_quickheap/simd_quickheap.hpp>

bool second_file_pops_in_order();

namespace {

#ifdef SECOND_FILE
constexpr int sign = -1;
#else
constexpr int sign = 1;
#endif

struct by_object {
    int operator()(int value) const { return sign * value; }
};

constexpr auto by_lambda = [](int value) { return sign * value; };

int by_function(int value) {
    return sign * value;
}

// A key that is no number takes another way through the library.
struct boxed {
    int value;
    bool operator<(boxed other) const { return value < other.value; }
};

constexpr auto by_box = [](int value) { return boxed{sign * value}; };

template <auto Key>
bool pops_rising(int direction) {
    constexpr int count = 1000;
    sqh::simd_quickheap<int, sqh::smallest_first<Key>> queue;
    for (int i = 0; i < count; ++i) queue.push(direction * (i * 37 % count));
    for (int i = 0; i < count; ++i) {
        if (queue.pop() != direction * i) return false;
    }
    return true;
}

bool member_pops_first() {
    sqh::simd_quickheap<boxed, sqh::smallest_first<sqh::reversed<&boxed::value>>> queue{
        {1}, {3}, {2}};
    return queue.top().value == 3;
}

bool pops_in_order() {
    return member_pops_first() && pops_rising<by_object{}>(sign) && pops_rising<by_box>(sign) &&
           pops_rising<sqh::reversed<by_lambda>>(-sign) &&
           pops_rising<sqh::reversed<&by_function>>(-sign);
}

}  // namespace

#ifdef SECOND_FILE
bool second_file_pops_in_order() {
    return pops_in_order();
}
#else
int main() {
    return pops_in_order() && second_file_pops_in_order() ? 0 : 1;
}
#endif
