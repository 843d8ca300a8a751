#include <mpi.h>

#include <algorithm>
#include <array>
#include <functional>
#include <mutex>
#include <string_view>
#include <vector>

#include <fracheat/errors.hpp>

#include "engine/mpi/message_passing.hpp"
#include "support/device.hpp"

namespace fracheat::detail {
namespace {

bool is_running() {
  int has_started = 0;
  int has_ended = 0;
  MPI_Initialized(&has_started);
  MPI_Finalized(&has_ended);
  return has_started != 0 && has_ended == 0;
}

int thread_level() {
  int level = 0;
  MPI_Query_thread(&level);
  return level;
}

void require_permitted_thread() {
  int is_main = 0;
  MPI_Is_thread_main(&is_main);
  if (is_main == 0 && thread_level() < MPI_THREAD_SERIALIZED) {
    throw InvalidInput("the communicator", "used on another thread than MPI's own",
                       "used on that one, below MPI_THREAD_SERIALIZED");
  }
}

/// Kokkos must end before MPI does. MPI_Finalize begins by deleting the attributes of
/// MPI_COMM_SELF.
void release_kokkos_before_mpi() {
  const auto release = [](MPI_Comm, int, void*, void*) {
    release_kokkos();
    return MPI_SUCCESS;
  };
  int key = 0;
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, release, &key, nullptr);
  MPI_Comm_set_attr(MPI_COMM_SELF, key, nullptr);
  MPI_Comm_free_keyval(&key);
}

Channel::Seat seat_in(MPI_Comm communicator) {
  Channel::Seat seat{.allows_threads = thread_level() >= MPI_THREAD_FUNNELED};
  MPI_Comm_rank(communicator, &seat.rank);
  MPI_Comm_size(communicator, &seat.ranks);
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &seat.on_this_machine);
  MPI_Comm_free(&machine);
  return seat;
}

class MpiChannel final : public Channel {
 public:
  explicit MpiChannel(MPI_Comm hosts) : Channel(seat_in(hosts)) {
    MPI_Comm_dup(hosts, &own_);
    // Once MPI itself has failed, the other ranks cannot be told, and would wait for ever.
    MPI_Comm_set_errhandler(own_, MPI_ERRORS_ARE_FATAL);
  }
  MpiChannel(const MpiChannel&) = delete;
  MpiChannel& operator=(const MpiChannel&) = delete;
  ~MpiChannel() override {
    if (is_running()) MPI_Comm_free(&own_);
  }

  void check_caller() const override {
    if (!is_running())
      throw Error("MPI has been finalised; call MPI_Finalize after the last solve");
    require_permitted_thread();
  }

  void maximise(std::span<double> values) override {
    check_caller();
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_MAX,
                  own_);
  }

  void add_up(std::span<double> values) override {
    check_caller();
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                  own_);
  }

  void swap(std::span<std::uint64_t> counts) override {
    const std::vector sent(counts.begin(), counts.end());
    MPI_Alltoall(sent.data(), 1, MPI_UINT64_T, counts.data(), 1, MPI_UINT64_T, own_);
  }

  void begin(const Exchange& exchange, std::size_t ticket) override {
    const std::size_t before = requests_.size();
    const auto post = [&](const Exchange::Message& message, auto call) {
      constexpr std::size_t most_bytes = std::size_t{1} << 30;  // MPI counts with an int.
      for (std::size_t first = 0; first < message.bytes.size(); first += most_bytes) {
        const auto count = static_cast<int>(std::min(most_bytes, message.bytes.size() - first));
        call(&message.bytes[first], count, MPI_BYTE, message.rank, exchange.tag, own_,
             &requests_.emplace_back());
      }
    };
    for (const Exchange::Message& message : exchange.receives) post(message, MPI_Irecv);
    for (const Exchange::Message& message : exchange.sends) post(message, MPI_Isend);
    tickets_.resize(requests_.size(), ticket);
    awaited_.resize(std::max(awaited_.size(), ticket + 1));
    awaited_[ticket] = requests_.size() - before;
    if (awaited_[ticket] == 0) ended_.push_back(ticket);
  }

  std::optional<std::size_t> poll() override {
    if (ended_.empty() && !requests_.empty()) test_requests();
    if (ended_.empty()) return std::nullopt;
    const std::size_t ticket = ended_.back();
    ended_.pop_back();
    return ticket;
  }

 private:
  /// Hundreds of exchanges can be under way, and each call into MPI costs far more than a request.
  void test_requests() {
    int count = 0;
    done_.resize(requests_.size());
    MPI_Testsome(static_cast<int>(requests_.size()), requests_.data(), &count, done_.data(),
                 MPI_STATUSES_IGNORE);
    done_.resize(std::max(count, 0));
    std::ranges::sort(done_, std::greater());
    for (const int k : done_) {
      if (--awaited_[tickets_[k]] == 0) ended_.push_back(tickets_[k]);
      requests_[k] = requests_.back();
      tickets_[k] = tickets_.back();
      requests_.pop_back();
      tickets_.pop_back();
    }
  }

  MPI_Comm own_ = MPI_COMM_NULL;
  /// Those under way, each with the ticket of its exchange.
  std::vector<MPI_Request> requests_;
  std::vector<std::size_t> tickets_;
  std::vector<int> done_;
  /// By ticket, the requests that an exchange still has.
  std::vector<std::size_t> awaited_;
  std::vector<std::size_t> ended_;
};

}  // namespace

std::string mpi_library() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  const std::string_view all(text.data());
  return std::string(all.substr(0, all.find_first_of(",\n")));
}

std::shared_ptr<Channel> open_channel(int fortran_handle) {
  const std::string name = "the communicator";
  if (!is_running())
    throw InvalidInput(name, "given while MPI is not running", "given after MPI_Init");
  require_permitted_thread();
  MPI_Comm communicator = MPI_Comm_f2c(fortran_handle);
  if (communicator == MPI_COMM_NULL || communicator == MPI_Comm{})
    throw InvalidInput(name, "null or unknown to MPI", "one that this process is a rank of");
  int is_inter = 0;
  MPI_Comm_test_inter(communicator, &is_inter);
  if (is_inter != 0) throw InvalidInput(name, "an inter-communicator", "an intra-communicator");
  static std::once_flag once;
  std::call_once(once, release_kokkos_before_mpi);
  return std::make_shared<MpiChannel>(communicator);
}

int start_mpi() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  return MPI_Comm_c2f(MPI_COMM_WORLD);
}

void stop_mpi() { MPI_Finalize(); }

}  // namespace fracheat::detail
