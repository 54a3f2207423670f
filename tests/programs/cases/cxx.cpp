// libstdc++ across nodes. Each case prints what a native build does.
#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <fstream>
#include <future>
#include <iomanip>
#include <iostream>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <random>
#include <set>
#include <shared_mutex>
#include <sstream>
#include <thread>
#include <unordered_map>
#include <vector>

#include "case.h"

namespace
{

template <typename Body> void on_threads(Body body)
{
    std::vector<std::thread> threads;
    threads.reserve(THREADS);
    for (int i = 0; i < THREADS; i++) {
        threads.emplace_back(body, i);
    }
    for (std::thread &thread : threads) {
        thread.join();
    }
}

void containers()
{
    std::mutex mutex;
    std::map<std::string, int> ordered;
    std::unordered_map<int, std::string> hashed;
    std::list<int> list;
    on_threads([&](int self) {
        for (int i = 0; i < 20; i++) {
            std::lock_guard<std::mutex> held(mutex);
            ordered["a key too long to be kept in place " + std::to_string(i * self % 11)]++;
            hashed[i] += 'x';
            list.push_back(i * THREADS + self);
        }
    });
    std::list<int> other;
    list.sort();
    list.reverse();
    list.swap(other);
    list.splice(list.end(), other, std::next(other.begin(), 130), other.end());
    for (const auto &[key, count] : ordered) {
        std::cout << key << ": " << count << '\n';
    }
    for (int item : list) {
        std::cout << item << ' ';
    }
    std::cout << hashed[19] << ' ' << other.back() << std::endl;
}

// Returns the black height, having checked the colours below.
int check_colours(const std::_Rb_tree_node_base *node)
{
    if (node == nullptr) {
        return 0;
    }
    int height = check_colours(node->_M_left);
    CHECK(height == check_colours(node->_M_right));
    CHECK(node->_M_color == std::_S_black || node->_M_parent->_M_color == std::_S_black);
    return height + (node->_M_color == std::_S_black ? 1 : 0);
}

void trees()
{
    std::mt19937 draw(1);
    std::set<unsigned> tree;
    std::vector<unsigned> sorted;
    for (unsigned i = 0; i < 20000; i++) {
        unsigned key = draw() % (1 + i / 200);
        auto place = std::lower_bound(sorted.begin(), sorted.end(), key);
        if (tree.erase(key) == 1) {
            sorted.erase(place);
        } else {
            tree.insert(key);
            sorted.insert(place, key);
        }
        check_colours(tree.end()._M_node->_M_parent);
        CHECK(std::equal(tree.begin(), tree.end(), sorted.begin(), sorted.end()));
        CHECK(std::equal(tree.rbegin(), tree.rend(), sorted.rbegin(), sorted.rend()));
    }
}

void streams()
{
    std::ofstream file("scratch.txt");
    std::ostringstream text;
    std::cout << std::hex << std::setfill('.');
    std::thread([&] {
        file << std::string(20000, 'y') << ' ' << 2.5 << std::endl;
        text << std::fixed << std::setprecision(2) << 3.14159 << ' ' << std::boolalpha << true;
        std::cout << std::setw(6) << 255 << '\n';
    }).join();
    std::thread([&] {
        std::ifstream back("scratch.txt");
        std::string word;
        double number = 0;
        back >> word >> number;
        std::cout << word.size() << ' ' << number << ' ' << text.str() << std::endl;
    }).join();
}

std::atomic<int> alive;

struct counted {
    counted()
    {
        alive++;
    }
    counted(const counted &) = delete;
    ~counted()
    {
        alive--;
    }
};

int made;

int only_once()
{
    static int value = (std::this_thread::sleep_for(std::chrono::microseconds(20)), ++made);
    return value;
}

void lifetimes()
{
    std::once_flag flag;
    std::shared_mutex shared;
    int calls = 0;
    auto pointer = std::make_shared<counted>();
    on_threads([&, pointer](int self) {
        thread_local counted local;
        std::vector<std::shared_ptr<counted>> copies(10, pointer);
        try {
            std::call_once(flag, [&] {
                if (calls++ == 0) {
                    throw std::runtime_error("the first attempt");
                }
            });
        } catch (const std::exception &) {
            std::unique_lock<std::shared_mutex> held(shared);
        }
        CHECK(only_once() == 1);
        if (self % 2 == 1) {
            pthread_exit(nullptr);
        }
    });
    std::cout << calls << ' ' << pointer.use_count() << ' ' << alive << std::endl;
}

void futures()
{
    std::shared_future<int> failure = std::async(std::launch::async, []() -> int {
        throw std::out_of_range("thrown on one node, and caught on the others");
    });
    std::atomic<size_t> letters{0};
    on_threads([&letters, failure](int) {
        try {
            failure.get();
        } catch (const std::logic_error &error) {
            letters += std::string(error.what()).size();
        }
    });
    std::promise<void> never;
    std::mutex mutex;
    std::unique_lock<std::mutex> held(mutex);
    const auto moment = std::chrono::milliseconds(2);
    CHECK(never.get_future().wait_for(moment) == std::future_status::timeout);
    CHECK(!std::condition_variable().wait_for(held, moment, [] { return false; }));
    std::cout << letters << ' ' << std::async(std::launch::async, only_once).get() << std::endl;
}

void *wait_in_scope(void *gone)
{
    std::mutex mutex;
    std::condition_variable never;
    std::shared_ptr<void> guard(gone, [](void *flag) { *static_cast<bool *>(flag) = true; });
    for (std::unique_lock<std::mutex> lock(mutex);;) {
        never.wait(lock);
    }
}

void cancellation()
{
    bool gone = false;
    pthread_t thread = spawn(wait_in_scope, &gone);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    CHECK(pthread_cancel(thread) == 0 && join(thread) == PTHREAD_CANCELED && gone);
}

} // namespace

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape)
{
    CASE(containers)
    CASE(trees)
    CASE(streams)
    CASE(lifetimes)
    CASE(futures)
    CASE(cancellation)
    return EXIT_FAILURE;
}
