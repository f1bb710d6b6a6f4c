// Extended Kalman filters from other fields, on fixed-size Eigen with hand-derived Jacobians.
#define main static unusedMain
#include "baseline.cpp"
#undef main

// The baseline's filter, tuned: products are unrolled and never go through the general kernel, and noise is diagonal.
template <int N> struct TunedEkf {
    Mat<N, 1> x;
    Mat<N, N> P;

    TunedEkf(const Mat<N, 1>& mean, const Mat<N, 1>& stdDev) : x(mean), P(stdDev.cwiseAbs2().asDiagonal()) {}

    void predict(const Mat<N, 1>& next, const Mat<N, N>& F, const Mat<N, 1>& stdDev) {
        x = next;
        Mat<N, N> FP = F.lazyProduct(P);
        P = FP.lazyProduct(F.transpose());
        P.diagonal() += stdDev.cwiseAbs2();
    }
    template <int M> void update(const Mat<M, 1>& innovation, const Mat<M, N>& H, const Mat<M, 1>& stdDev) {
        Mat<N, M> PHt = P.lazyProduct(H.transpose());
        Mat<M, M> S = H.lazyProduct(PHt);
        S.diagonal() += stdDev.cwiseAbs2();
        Mat<M, M> inverse = S.inverse();
        Mat<N, M> K = PHt.lazyProduct(inverse);
        x += K.lazyProduct(innovation);
        Mat<N, N> next = P - K.lazyProduct(PHt.transpose());
        P = 0.5 * (next + next.transpose());
    }

    // Beyond four readings Eigen has no closed-form inverse, and it is quicker to take them one at a time.
    template <int M> void updateInTurn(const Mat<M, 1>& innovation, const Mat<N, M>& Ht, double stdDev) {
        Mat<N, 1> moved = Mat<N, 1>::Zero();
        for (int i = 0; i < M; i++) {
            Mat<N, 1> PHt = P.lazyProduct(Ht.col(i));
            Mat<N, 1> K = PHt * (1 / (Ht.col(i).dot(PHt) + stdDev * stdDev));
            moved += K * (innovation(i) - Ht.col(i).dot(moved));
            P -= K.lazyProduct(PHt.transpose());
        }
        x += moved;
        P = (0.5 * (P + P.transpose())).eval();
    }
};

// Charge, two RC voltages, hysteresis, core and surface temperature, resistance.
static void battery() {
    std::vector<Mat<3, 1>> samples;
    for (int k = 1; k <= Steps; k++) {
        double current = 4 * std::sin(0.01 * k);
        samples.push_back({current, 3.8 - 0.025 * current + 0.005 * wobble(k, 0), 298.5 + 0.1 * wobble(k, 1)});
    }
    const Mat<7, 1> noise{1e-5, 1e-4, 1e-4, 1e-4, 0.01, 0.01, 1e-6};
    report("ekf-battery", Steps, 40, [&] {
        TunedEkf<7> f({0.6, 0, 0, 0, 298, 298, 0.02}, {0.05, 0.01, 0.01, 0.01, 1, 1, 0.005});
        auto& x = f.x;
        for (auto& sample : samples) {
            double dt = TimeStep, i = sample(0), cold = 1 / x(4), slope = -3000 * cold * cold;
            double factor = std::exp(3000 * cold - 3000.0 / 298), rate = dt / factor;
            double ohmic = i * x(6) * factor, outward = 0.5 * (x(4) - x(5)), warming = 0.016 * dt;
            Mat<7, 7> F = Mat<7, 7>::Identity();
            F(1, 1) -= 0.1 * rate, F(1, 4) = 0.1 * rate * x(1) * slope;
            F(2, 2) -= 0.005 * rate, F(2, 4) = 0.005 * rate * x(2) * slope;
            F(3, 3) -= 0.01 * dt * std::abs(i);
            F(4, 1) = F(4, 2) = warming * i, F(4, 4) += warming * (i * ohmic * slope - 0.5);
            F(4, 5) = 0.5 * warming, F(4, 6) = warming * i * i * factor;
            F(5, 4) = 0.1 * dt, F(5, 5) -= 0.16 * dt;
            f.predict({x(0) - 1e-4 * i * dt, F(1, 1) * x(1) + 1e-3 * i * dt, F(2, 2) * x(2) + 1e-4 * i * dt,
                       F(3, 3) * x(3) - 2e-4 * i * dt, x(4) + warming * (i * (x(1) + x(2) + ohmic) - outward),
                       x(5) + 0.2 * dt * (outward - 0.3 * (x(5) - 298)), x(6)},
                      F, noise);

            cold = 1 / x(4), factor = std::exp(3000 * cold - 3000.0 / 298), ohmic = i * x(6) * factor;
            double knee = std::exp(-12 * x(0));
            double voltage = 3.4 + 0.7 * x(0) + 0.03 * std::log(x(0)) - 0.5 * knee + x(3) - x(1) - x(2) - ohmic;
            Mat<2, 7> H = Mat<2, 7>::Zero();
            H(0, 0) = 0.7 + 0.03 / x(0) + 6 * knee, H(0, 1) = H(0, 2) = -1, H(0, 3) = H(1, 5) = 1;
            H(0, 4) = 3000 * ohmic * cold * cold, H(0, 6) = -i * factor;
            f.update<2>({sample(1) - voltage, sample(2) - x(5)}, H, {0.005, 0.1});
        }
        return x(0);
    });
}

// The biomass of eight species.
static void foodWeb() {
    Mat<8, 8> A;
    for (int i = 0; i < 8; i++)
        for (int j = 0; j < 8; j++) A(i, j) = (i == j ? -1 : 0) + 0.1 * wobble(i * i + 1, j);
    std::vector<Mat<3, 1>> surveys;
    for (int k = 1; k <= Steps; k++)
        surveys.push_back({1.1 + 0.1 * wobble(k, 0), 1.1 + 0.1 * wobble(k, 1), 0.7 + 0.1 * wobble(k, 2)});
    report("ekf-foodweb", Steps, 30, [&] {
        TunedEkf<8> f(Mat<8, 1>::Ones(), Mat<8, 1>::Constant(0.1));
        auto& x = f.x;
        for (auto& weighed : surveys) {
            double dt = TimeStep;
            Mat<8, 1> growth = (dt * (A.lazyProduct(x).array() + 1)).exp(), next = x.cwiseProduct(growth);
            Mat<8, 8> F = (dt * next).asDiagonal() * A;
            F.diagonal() += growth;
            f.predict(next, F, Mat<8, 1>::Constant(0.01));

            Mat<3, 1> groups{x.head<3>().sum(), x.segment<3>(3).sum(), x.tail<2>().sum()};
            Mat<3, 8> H = Mat<3, 8>::Zero();
            H.block<1, 3>(0, 0).setConstant(1 / groups(0));
            H.block<1, 3>(1, 3).setConstant(1 / groups(1));
            H.block<1, 2>(2, 6).setConstant(1 / groups(2));
            Mat<3, 1> expected{std::log(groups(0)), std::log(groups(1)), std::log(groups(2))};
            f.update<3>(weighed - expected, H, {0.1, 0.1, 0.1});
        }
        return x(0);
    });
}

// Position and velocity, from the ranges to eight anchors.
static void radioTag() {
    Mat<8, 3> anchors;
    for (int i = 0; i < 8; i++) anchors.row(i) << i % 2 * 20, i / 2 % 2 * 20, i / 4 * 6;
    std::vector<Mat<8, 1>> log(Steps);
    for (int k = 1; k <= Steps; k++) {
        Mat<1, 3> position{10 + 5 * std::cos(0.02 * k), 10 + 5 * std::sin(0.02 * k), 2};
        for (int i = 0; i < 8; i++) log[k - 1](i) = (position - anchors.row(i)).norm() + 0.1 * wobble(k, i);
    }
    report("ekf-radiotag", Steps, 30, [&] {
        TunedEkf<6> f({15, 10, 2, 0, 0, 0}, Mat<6, 1>::Ones());
        auto& x = f.x;
        for (auto& ranges : log) {
            Mat<6, 6> F = Mat<6, 6>::Identity();
            F(0, 3) = F(1, 4) = F(2, 5) = TimeStep;
            f.predict(F.lazyProduct(x), F, {0, 0, 0, 0.1, 0.1, 0.1});

            Mat<8, 3> offsets = (-anchors).rowwise() + x.head<3>().transpose();
            Mat<8, 1> expected = offsets.rowwise().squaredNorm().cwiseSqrt();
            Mat<6, 8> Ht = Mat<6, 8>::Zero();
            Ht.topRows<3>() = (expected.cwiseInverse().asDiagonal() * offsets).transpose();
            f.updateInTurn<8>(ranges - expected, Ht, 0.1);
        }
        return x(0);
    });
}

int main(int argc, char** argv) {
    choose(argc, argv);
    battery();
    foodWeb();
    radioTag();
}
