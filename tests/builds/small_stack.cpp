// A build without optimisation must fit the stack of a fibre.
#include <pthread.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>
#include <vector>

namespace {

template <class T>
void fill_and_drain(T (*make)(int)) {
    std::vector<T> values;
    values.reserve(20'000);
    for (int i = 0; i < 20'000; ++i) values.push_back(make(i * 7919 % 20'000));
    for (const int size : {500, 20'000}) {
        sqh::simd_quickheap<T> queue(values.begin(), values.begin() + size);
        for (const T& each : values) queue.push(each);
        while (!queue.empty()) queue.pop();
    }
    for (const std::size_t k : {16U, 500U}) {
        sqh::top_k<T> best(k);
        best.push_range(values);
    }
}

void* work(void* /*argument*/) {
    fill_and_drain<long>([](int i) { return long{i}; });
    // The largest element whose tail is copied to the stack, and one that is sorted by indices.
    fill_and_drain<std::array<double, 2>>([](int i) { return std::array{1.0 * (i % 3), 1.0 * i}; });
    using wide = std::array<double, 4>;
    fill_and_drain<wide>([](int i) { return wide{1.0 * (i % 3), 1.0 * i}; });
    fill_and_drain<std::string>([](int i) { return std::to_string(i); });
    return nullptr;
}

// Runs a thread on a painted stack, and sees how much paint is gone.
std::ptrdiff_t stack_bytes(void* (*function)(void*)) {
    constexpr unsigned char paint = 0xA5;
    constexpr std::size_t page = 65536;
    struct alignas(page) pages {
        std::array<unsigned char, 16 * page> bytes;
    };
    const auto memory = std::make_unique<pages>();
    auto& stack = memory->bytes;
    stack.fill(paint);
    pthread_attr_t attributes;
    pthread_t thread{};
    if (pthread_attr_init(&attributes) != 0 ||
        pthread_attr_setstack(&attributes, stack.data(), stack.size()) != 0 ||
        pthread_create(&thread, &attributes, function, nullptr) != 0 ||
        pthread_join(thread, nullptr) != 0) {
        std::abort();
    }
    return stack.end() -
           std::find_if(stack.begin(), stack.end(), [](unsigned char at) { return at != paint; });
}

}  // namespace

int main() {
    const std::ptrdiff_t used = stack_bytes(work);
    std::printf("%td bytes of stack\n", used);
    return used < std::ptrdiff_t{32} * 1024 ? 0 : 1;
}
