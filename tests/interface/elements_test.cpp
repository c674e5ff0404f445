// What real programs queue, and what they do to it.
#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <map>
#include <memory>
#include <random>
#include <set>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/drain.hpp"

using support::drain;

namespace {

constexpr int many = 2000;

int scrambled(int i) {
    return i * 7919 % many;
}

struct tree {
    int weight = 0;
    sqh::simd_quickheap<tree> children;
    bool operator<(const tree& other) const { return weight < other.weight; }
};

// Its constructor template would also take a non-const element.
struct greedy {
    template <class Number>
    // NOLINTNEXTLINE(bugprone-forwarding-reference-overload): the point of the test
    explicit greedy(Number&& number) : key(number) {}
    int key;
};

struct price {
    explicit price(int amount) : cents(amount) {}
    bool operator<(const price& other) const { return cents < other.cents; }
    int cents;
};

#pragma pack(push, 1)
template <class Key>
struct unaligned {
    std::int16_t id;
    Key key;
    std::int16_t after;
};
#pragma pack(pop)

// Its queues are declared while their elements cannot yet be instantiated.
struct trie {
    using edge = std::pair<int, trie>;
    sqh::simd_quickheap<edge, bool (*)(const edge&, const edge&)> edges;
    using order = std::function<bool(const edge&, const edge&)>;
    sqh::simd_quickheap<edge, order> by_function;
    sqh::priority_queue<edge, std::vector<edge>, const order> by_unassignable;
    sqh::simd_quickheap<edge*, std::function<bool(edge*, edge*)>> by_address;
    sqh::priority_queue<std::array<trie, 2>, std::vector<std::array<trie, 2>>,
                        bool (*)(const std::array<trie, 2>&, const std::array<trie, 2>&)>
        forks;
};
static_assert(std::is_copy_constructible_v<trie> && std::is_copy_constructible_v<tree>);

}  // namespace

TEST_CASE("the element type may be incomplete where the queue is declared") {
    tree root;
    for (int i = 0; i < 50; ++i) root.children.push({50 - i, {}});
    tree parent;
    parent.children.push(root);
    CHECK(parent.children.top().children.top().weight == 1);
}

TEST_CASE("elements are copied by their copy constructor, and a comparator may be a reference") {
    const auto later = [](const greedy& a, const greedy& b) { return a.key > b.key; };
    sqh::simd_quickheap<greedy, decltype(later)> by_value;
    sqh::simd_quickheap<greedy, decltype(later)&> by_reference(later);
    for (int i = 0; i < many; ++i) by_value.emplace(scrambled(i));
    while (!by_value.empty()) by_reference.push(by_value.pop());
    for (int i = 0; i < many; ++i) REQUIRE(by_reference.pop().key == i);
}

TEST_CASE("move-only elements may be moved out of top() before pop()") {
    const auto later = [](const std::unique_ptr<int>& a, const std::unique_ptr<int>& b) {
        return *a > *b;
    };
    sqh::simd_quickheap<std::unique_ptr<int>, decltype(later)> queue;
    for (int i = 0; i < many; ++i) queue.emplace(std::make_unique<int>(scrambled(i)));
    for (int i = 0; i < many; ++i) {
        const std::unique_ptr<int> taken =
            std::move(const_cast<std::unique_ptr<int>&>(queue.top()));
        REQUIRE(queue.pop() == nullptr);
        REQUIRE(*taken == i);
    }
}

TEST_CASE("the comparator never sees an element that has left, or is leaving") {
    std::vector<int> values(std::size_t{3} * many);
    std::set<const int*> queued;
    int strangers = 0;
    const auto later = [&](const int* a, const int* b) {
        strangers += !queued.contains(a) || !queued.contains(b) ? 1 : 0;
        return *a > *b;
    };
    sqh::simd_quickheap<const int*, decltype(later)> queue(later);
    const auto admit = [&, used = 0]() mutable {
        int* const fresh = &values.at(static_cast<std::size_t>(used));
        *fresh = scrambled(used++);
        return *queued.insert(fresh).first;
    };
    auto next = admit;
    for (int i = 0; i < 2 * many; ++i) queue.push(next());
    for (int i = 0; i < many; ++i) {
        queued.erase(queue.top());
        queue.replace_top(next());
        if (i % 100 == 0) {
            erase_if(queue, [&](const int* each) {
                return (*each + i / 100) % 29 == 0 && queued.erase(each) == 1;
            });
        }
    }
    for (; !queue.empty(); queue.pop()) queued.erase(queue.top());
    CHECK(strangers == 0);
    CHECK(queued.empty());
}

TEST_CASE("pushing or emplacing from the queue's own top works at every size") {
    const std::string text(40, 'x');
    sqh::simd_quickheap<std::string> queue{text};
    for (int i = 0; i < 200; ++i) {
        queue.push(queue.top());
        queue.emplace(queue.top().c_str());
    }
    CHECK(drain(queue) == std::vector<std::string>(401, text));
}

TEST_CASE("large elements are served") {
    struct large {
        int key;
        std::array<int, 2000> payload;
    };
    sqh::simd_quickheap<large, sqh::smallest_first<&large::key>> big;
    for (int i = 0; i < 400; ++i) big.push({i * 7 % 400, {i}});
    for (int i = 0; i < 400; ++i) REQUIRE(big.pop().payload[0] * 7 % 400 == i);
}

// A partition moves these in pieces that reach into their neighbours.
TEMPLATE_TEST_CASE_SIG("elements of odd sizes pop with every byte intact", "",
                       ((std::size_t Bytes), Bytes), 3, 6, 13) {
    struct odd {
        std::array<std::uint8_t, Bytes> bytes;
    };
    const auto later = [](const odd& a, const odd& b) { return a.bytes[1] > b.bytes[1]; };
    std::mt19937 random(Bytes);
    for (const int size : {100, many}) {
        sqh::simd_quickheap<odd, decltype(later)> queue;
        std::multimap<std::uint8_t, odd> expected;
        for (int step = 0; step < 3 * size || !queue.empty(); ++step) {
            if (step >= size) {
                REQUIRE(queue.pop().bytes == expected.extract(expected.begin()).mapped().bytes);
            }
            if (step >= 3 * size) continue;
            odd fresh{};
            for (std::uint8_t& octet : fresh.bytes) octet = static_cast<std::uint8_t>(random());
            queue.push(fresh);
            expected.emplace(fresh.bytes[1], fresh);
        }
    }
}

// It takes UBSan to see a misaligned read on x86.
TEMPLATE_TEST_CASE("a key in a packed struct is read where it lies", "", (unaligned<std::int32_t>),
                   (unaligned<double>), (unaligned<std::chrono::seconds>), (unaligned<price>)) {
    using key_type = decltype(TestType::key);
    const std::vector<TestType> records = [] {
        std::vector<TestType> all;
        all.reserve(many);
        for (int i = 0; i < many; ++i) {
            // As bytes: a constructor must not run at a misaligned address either.
            const auto id = static_cast<std::int16_t>(scrambled(i));
            const auto key = key_type(id * 70'000);
            std::array<std::byte, sizeof(TestType)> bytes{};
            std::memcpy(bytes.data(), &id, sizeof id);
            std::memcpy(bytes.data() + sizeof id, &key, sizeof key);
            all.push_back(std::bit_cast<TestType>(bytes));
        }
        return all;
    }();
    sqh::simd_quickheap<TestType, sqh::smallest_first<&TestType::key>> direct(records.begin(),
                                                                              records.end());
    sqh::simd_quickheap<const TestType*, sqh::largest_first<&TestType::key>> indirect;
    for (const TestType& each : records) indirect.push(&each);
    for (int i = 0; i < many; ++i) {
        REQUIRE(int{direct.pop().id} == i);
        REQUIRE(int{indirect.pop()->id} == many - 1 - i);
    }
}

TEST_CASE("the destructor of an element that has popped may push") {
    struct task {
        int due;
        std::shared_ptr<void> on_exit;
    };
    sqh::priority_queue<task, std::vector<task>, sqh::smallest_first<&task::due>> queue;
    for (int i = 0; i < many; ++i) {
        const auto follow_up = [&queue, i](void*) { queue.push({many + scrambled(i), nullptr}); };
        queue.push({scrambled(i), std::shared_ptr<void>(nullptr, follow_up)});
    }
    for (int i = 0; i < 2 * many; ++i, queue.pop()) REQUIRE(queue.top().due == i);
    CHECK(queue.empty());
}
