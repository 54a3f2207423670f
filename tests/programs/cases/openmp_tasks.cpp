/* OpenMP's tasks, and C++ objects in its clauses. Each case also holds in a native build. */
#include <omp.h>
#include <unistd.h>

#include <atomic>
#include <string>
#include <vector>

#include "case.h"

static std::atomic<int> live;

struct counted {
    std::string text = "a text too long to lie in the object";
    counted()
    {
        live++;
    }
    counted(const counted &other) : text(other.text)
    {
        live++;
    }
    ~counted()
    {
        live--;
    }
};

static long fibonacci(int n)
{
    long a = 0;
    long b = 0;
    if (n < 2) {
        return n;
    }
#pragma omp task shared(a) untied if (n % 4 != 0)
    a = fibonacci(n - 1);
#pragma omp task shared(b) final(n < 5)
    b = fibonacci(n - 2);
#pragma omp taskwait
    return a + b;
}

/* Its tasks share the locals of every thread. */
static void recursion()
{
    long result = 0;
#pragma omp parallel
#pragma omp single
    result = fibonacci(11);
    CHECK(result == 89 && fibonacci(6) == 8);
}

static void objects()
{
    static std::atomic<unsigned> helpers;
    static std::atomic<int> done;
#pragma omp parallel num_threads(4)
    {
#pragma omp master
        {
            counted object;
            usleep(100); /* the others are at the barrier by now */
            for (int i = 0; i < 40; i++) {
#pragma omp task firstprivate(object) if (i % 8 != 0)
                {
                    usleep(200);
                    CHECK(object.text.size() == 36);
                    object.text.clear();
                    helpers |= 1U << omp_get_thread_num();
                    done++;
                }
            }
        }
#pragma omp barrier
        CHECK(done == 40);
    }
    CHECK(live == 0 && helpers == 15);
}

static void groups()
{
    static std::atomic<int> done;
    static long sum;
#pragma omp parallel
#pragma omp master
    {
#pragma omp taskgroup task_reduction(+ : sum)
        for (int i = 0; i < 6; i++) {
#pragma omp task in_reduction(+ : sum)
            {
                sum += 100;
#pragma omp task in_reduction(+ : sum)
                {
                    usleep(50);
                    sum += i;
                    done++;
                }
            }
        }
        CHECK(done == 6 && sum == 615);
    }
}

static void dependences()
{
    static long cells[6][6];
    static long value;
    static std::atomic<int> readers;
#pragma omp parallel
#pragma omp master
    {
        for (int i = 1; i < 6; i++) {
            for (int j = 1; j < 6; j++) {
#pragma omp task depend(in : cells[i - 1][j], cells[i][j - 1]) depend(out : cells[i][j])
                cells[i][j] = cells[i - 1][j] + cells[i][j - 1] + (i + j == 2);
            }
        }
        for (int round = 0; round < 4; round++) {
#pragma omp task depend(in : value) depend(inout : value) if (round != 2)
            CHECK(readers == 3 * round && value++ == round);
            for (int i = 0; i < 3; i++) {
#pragma omp task depend(in : value)
                {
                    usleep(30 * (3 - i));
                    CHECK(value == round + 1);
                    readers++;
                }
            }
        }
#pragma omp taskwait depend(in : cells[5][5])
        CHECK(cells[5][5] == 70);
    }
    CHECK(readers == 12);
}

static void taskloops()
{
    static volatile int zero;
    std::vector<int> hits(50);
    counted object;
    long sum = 0;
    int last = 0;
#pragma omp parallel
#pragma omp master
    {
#pragma omp taskloop grainsize(7) firstprivate(object) lastprivate(last) reduction(+ : sum)
        for (int i = 98; i >= 0; i -= 2) {
            sum += i + (long)object.text.size();
            last = i + 1;
        }
        CHECK(sum == 2450 + 50 * 36 && last == 1);
#pragma omp taskloop num_tasks(100) nogroup
        for (size_t i = 0; i < hits.size(); i++) {
            hits[i]++;
        }
#pragma omp taskwait
#pragma omp taskloop collapse(2) if (zero)
        for (unsigned i = 0; i < 5; i++) {
            for (unsigned j = 0; j < 10; j++) {
                hits[10 * i + j]++;
            }
        }
#pragma omp taskloop grainsize(1)
        for (unsigned i = 0; i < (unsigned)zero; i++) {
            hits[i]++;
        }
    }
    CHECK(hits == std::vector<int>(50, 2) && live == 1);
}

static std::string name = "first";
#pragma omp threadprivate(name)
#pragma omp declare reduction( \
        join : std::vector<int> : omp_out.insert(omp_out.end(), omp_in.begin(), omp_in.end()))

static void clauses()
{
    std::vector<int> from(20, 1);
    std::vector<int> to;
    name = "second";
#pragma omp parallel
    CHECK(name == (omp_get_thread_num() == 0 ? "second" : "first"));
#pragma omp parallel for copyin(name) reduction(join : to) schedule(guided)
    for (int each : from) {
        try {
            throw each;
        } catch (int caught) {
            to.push_back(name == "second" ? caught : 0);
        }
    }
    CHECK(to == from);
}

static void all()
{
    objects();
    groups();
    dependences();
    taskloops();
    clauses();
}

static void endless()
{
    for (int round = 0; round < 100000; round++) {
#pragma omp parallel
#pragma omp master
        for (int i = 0; i < 20; i++) {
#pragma omp task
            usleep(5);
        }
    }
}

int main(int argc, char **argv)
{
    CASE(all)
    CASE(dependences)
    CASE(recursion)
    CASE(endless)
    return EXIT_FAILURE;
}
