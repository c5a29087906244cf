// Tests which scalars count as serializable. With UNSENDABLE defined, it sends one that does not, and must
// then get exactly one error.

#include <catrsm/mpi_communicator.hpp>

#include <vector>

struct Digits {
  std::vector<int> digits;
};

struct WithPrivateMember : Digits {
 private:
  friend boost::serialization::access;
  void serialize(auto& archive, unsigned version);
};

struct WithFreeFunction : Digits {};
void serialize(auto& archive, WithFreeFunction& x, unsigned version);

struct WithFunctionInBoost : Digits {};
namespace boost::serialization {
void serialize(auto& archive, WithFunctionInBoost& x, unsigned version);
}

using catrsm::detail::serialization_probe::may_be_serializable;
static_assert(may_be_serializable<WithPrivateMember>() && may_be_serializable<WithFreeFunction>() &&
              may_be_serializable<WithFunctionInBoost>() && !may_be_serializable<Digits>());

#ifdef UNSENDABLE
void send_digits(const catrsm::Mpi& world, std::vector<Digits>& entries) {
  catrsm::send_receive<Digits>(world, {0, entries}, {0, entries}, {});
}
#endif
