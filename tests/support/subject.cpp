#include "subject.hpp"

#include <stdexcept>

namespace support {

std::uint64_t paths_taken = 0;

void check(bool condition, const char* complaint) {
    if (!condition) throw std::logic_error(complaint);
}

std::vector<subject_type>& subject_types() {
    static std::vector<subject_type> all;
    return all;
}

std::vector<subject_type>& changing_types() {
    static std::vector<subject_type> all;
    return all;
}

std::vector<subject_type>& top_k_types() {
    static std::vector<subject_type> all;
    return all;
}

std::int64_t& live_elements() {
    static std::int64_t count = 0;
    return count;
}

}  // namespace support
