// Elements that own memory or point to it.
#include <deque>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "elements.hpp"

namespace {

struct task {
    std::int64_t key;
    std::function<std::uint32_t()> action;
};

struct pointee_later {
    bool operator()(const auto& a, const auto& b) const { return *a > *b; }
};

}  // namespace

// Too long for the small-string buffer, and ordered as the key in its first eight bytes is.
template <>
struct bench::element<std::string> {
    using key_type = std::int64_t;
    static constexpr std::uint64_t sign = std::uint64_t{1} << 63U;

    static std::string make(key_type key, std::uint32_t /*serial*/) {
        std::string text(24, '.');
        for (unsigned i = 0; i < 8; ++i) {
            text[i] = static_cast<char>((static_cast<std::uint64_t>(key) ^ sign) >> (56 - 8 * i));
        }
        return text;
    }
    static key_type take(const std::string& text) {
        std::uint64_t key = 0;
        for (unsigned i = 0; i < 8; ++i) key = key << 8U | static_cast<unsigned char>(text[i]);
        return static_cast<key_type>(key ^ sign);
    }
};

template <>
struct bench::element<task> {
    using key_type = std::int64_t;
    static task make(key_type key, std::uint32_t serial) {
        return {key, [serial] { return serial; }};
    }
    static key_type take(const task& value) { return value.key; }
};

template <>
struct bench::element<std::unique_ptr<std::int64_t>> {
    using key_type = std::int64_t;
    static auto make(key_type key, std::uint32_t /*serial*/) {
        return std::make_unique<key_type>(key);
    }
    static key_type take(const std::unique_ptr<key_type>& value) { return *value; }
};

// Pointees come from a pool, and are reused as they leave.
template <>
struct bench::element<std::int64_t*> {
    using key_type = std::int64_t;

    key_type* make(key_type key, std::uint32_t /*serial*/) {
        if (spare_.empty()) return &pool_.emplace_back(key);
        key_type* const reused = spare_.back();
        spare_.pop_back();
        *reused = key;
        return reused;
    }
    key_type take(key_type* value) { return *spare_.emplace_back(value); }

private:
    std::deque<key_type> pool_;
    std::vector<key_type*> spare_;
};

void bench::add_objects(plan& all) {
    add_element<std::string, std::greater<>>(all, "string");
    add_element<task, sqh::smallest_first<&task::key>>(all, "struct with std::function");
    add_element<std::unique_ptr<std::int64_t>, pointee_later>(all, "unique_ptr, compared through");
    add_element<std::int64_t*, pointee_later>(all, "pointer, compared through");
}
