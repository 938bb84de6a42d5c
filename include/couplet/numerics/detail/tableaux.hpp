#pragma once

#include <array>

namespace couplet::detail {

/// A stiffly accurate, diagonally implicit Runge-Kutta scheme whose first stage is explicit. Its
/// last stage is the step's result, so its weights are the last row of `a`.
template <int Stages>
struct EsdirkTableau {
  static constexpr int stages = Stages;
  using Row = std::array<double, Stages>;

  std::array<Row, Stages> a{};
  Row embedded{};  ///< the weights of a solution of one order less

  /// The diagonal entry of every implicit stage.
  constexpr double diagonal() const { return a[1][1]; }
  constexpr double weight(int stage) const { return a[Stages - 1][stage]; }
  /// The step times the rates, summed with these, estimates the step's error.
  constexpr double error_weight(int stage) const { return weight(stage) - embedded[stage]; }

  /// The stage's time as a fraction of the step: exactly 1 for the last.
  constexpr double node(int stage) const {
    if (stage == Stages - 1) return 1.0;
    double sum = 0.0;
    for (const double entry : a[stage]) sum += entry;
    return sum;
  }
};

template <int Order>
concept EsdirkOrder = Order >= 3 && Order <= 5;

// The implicit halves of ARK3(2)4L[2]SA, ARK4(3)6L[2]SA and ARK5(4)8L[2]SA (Kennedy and Carpenter,
// 2003). All are L-stable and of stage order two.
inline constexpr EsdirkTableau<4> esdirk3{
    .a = {{{0.0},
           {1767732205903.0 / 4055673282236.0, 1767732205903.0 / 4055673282236.0},
           {2746238789719.0 / 10658868560708.0, -640167445237.0 / 6845629431997.0,
            1767732205903.0 / 4055673282236.0},
           {1471266399579.0 / 7840856788654.0, -4482444167858.0 / 7529755066697.0,
            11266239266428.0 / 11593286722821.0, 1767732205903.0 / 4055673282236.0}}},
    .embedded = {2756255671327.0 / 12835298489170.0, -10771552573575.0 / 22201958757719.0,
                 9247589265047.0 / 10645013368117.0, 2193209047091.0 / 5459859503100.0}};

inline constexpr EsdirkTableau<6> esdirk4{
    .a = {{{0.0},
           {1.0 / 4.0, 1.0 / 4.0},
           {8611.0 / 62500.0, -1743.0 / 31250.0, 1.0 / 4.0},
           {5012029.0 / 34652500.0, -654441.0 / 2922500.0, 174375.0 / 388108.0, 1.0 / 4.0},
           {15267082809.0 / 155376265600.0, -71443401.0 / 120774400.0, 730878875.0 / 902184768.0,
            2285395.0 / 8070912.0, 1.0 / 4.0},
           {82889.0 / 524892.0, 0.0, 15625.0 / 83664.0, 69875.0 / 102672.0, -2260.0 / 8211.0,
            1.0 / 4.0}}},
    .embedded = {4586570599.0 / 29645900160.0, 0.0, 178811875.0 / 945068544.0,
                 814220225.0 / 1159782912.0, -3700637.0 / 11593932.0, 61727.0 / 225920.0}};

inline constexpr EsdirkTableau<8> esdirk5{
    .a = {{{0.0},
           {41.0 / 200.0, 41.0 / 200.0},
           {41.0 / 400.0, -567603406766.0 / 11931857230679.0, 41.0 / 200.0},
           {683785636431.0 / 9252920307686.0, 0.0, -110385047103.0 / 1367015193373.0, 41.0 / 200.0},
           {3016520224154.0 / 10081342136671.0, 0.0, 30586259806659.0 / 12414158314087.0,
            -22760509404356.0 / 11113319521817.0, 41.0 / 200.0},
           {218866479029.0 / 1489978393911.0, 0.0, 638256894668.0 / 5436446318841.0,
            -1179710474555.0 / 5321154724896.0, -60928119172.0 / 8023461067671.0, 41.0 / 200.0},
           {1020004230633.0 / 5715676835656.0, 0.0, 25762820946817.0 / 25263940353407.0,
            -2161375909145.0 / 9755907335909.0, -211217309593.0 / 5846859502534.0,
            -4269925059573.0 / 7827059040749.0, 41.0 / 200.0},
           {-872700587467.0 / 9133579230613.0, 0.0, 0.0, 22348218063261.0 / 9555858737531.0,
            -1143369518992.0 / 8141816002931.0, -39379526789629.0 / 19018526304540.0,
            32727382324388.0 / 42900044865799.0, 41.0 / 200.0}}},
    .embedded = {-975461918565.0 / 9796059967033.0, 0.0, 0.0, 78070527104295.0 / 32432590147079.0,
                 -548382580838.0 / 3424219808633.0, -33438840321285.0 / 15594753105479.0,
                 3629800801594.0 / 4656183773603.0, 4035322873751.0 / 18575991585200.0}};

template <int Order>
  requires EsdirkOrder<Order>
inline constexpr auto esdirk_tableau = [] {
  if constexpr (Order == 3) {
    return esdirk3;
  } else if constexpr (Order == 4) {
    return esdirk4;
  } else {
    return esdirk5;
  }
}();

}  // namespace couplet::detail
