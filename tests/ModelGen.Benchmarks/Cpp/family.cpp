// The radar workload through the other Gaussian filters. It is a program of its own, so that it cannot change
// how g++ compiles baseline.cpp's workloads.
#define main static unusedMain
#include "baseline.cpp"
#undef main

static std::vector<Mat<3, 1>> echoes() {
    std::vector<Mat<3, 1>> z;
    for (int k = 1; k <= Steps; k++) {
        auto t = target(k);
        double range = t.head<2>().norm();
        z.push_back({range + 0.3 * wobble(k, 0), std::atan2(t(1), t(0)) + 0.03 * wobble(k, 1),
                     t.head<2>().dot(t.tail<2>()) / range + 0.3 * wobble(k, 2)});
    }
    return z;
}

// The radar model: x, y, speed, heading, turn rate. F is the Jacobian in the state, G that in the two unit draws.
struct Turn {
    Mat<5, 1> next;
    Mat<5, 5> F = Mat<5, 5>::Identity();
    Mat<5, 2> G = Mat<5, 2>::Zero();

    Turn(const Mat<5, 1>& x, double dt) {
        double half = dt * dt / 2, v = x(2), c = std::cos(x(3)), s = std::sin(x(3));
        F(0, 2) = c * dt, F(0, 3) = -v * s * dt, F(1, 2) = s * dt, F(1, 3) = v * c * dt, F(3, 4) = dt;
        G(0, 0) = half * c, G(1, 0) = half * s, G(2, 0) = dt, G(3, 1) = 0.5 * half, G(4, 1) = 0.5 * dt;
        next = {x(0) + v * c * dt, x(1) + v * s * dt, v, wrap(x(3) + x(4) * dt), x(4)};
    }
};

struct Echo {
    Mat<3, 1> innovation;
    Mat<3, 5> H = Mat<3, 5>::Zero();

    Echo(const Mat<5, 1>& x, const Mat<3, 1>& reading) {
        double px = x(0), py = x(1), v = x(2), r2 = px * px + py * py, r = std::sqrt(r2), c = std::cos(x(3)), s = std::sin(x(3));
        double along = (px * c + py * s) / r, across = (py * c - px * s) / r;
        H(0, 0) = px / r, H(0, 1) = py / r, H(1, 0) = -py / r2, H(1, 1) = px / r2;
        H(2, 0) = v * py * across / r2, H(2, 1) = -v * px * across / r2, H(2, 2) = along, H(2, 3) = v * across;
        innovation = {reading(0) - r, wrap(reading(1) - std::atan2(py, px)), reading(2) - v * along};
    }
};

static const Mat<5, 1> RadarStart{150, 20, 10, Pi / 2, 0.2};
static const Mat<3, 1> RadarNoise{0.3, 0.03, 0.3};

// The range rate is missing from every reading.
static void partialRadar() {
    auto z = echoes();
    Mat<2, 2> R = RadarNoise.head<2>().cwiseAbs2().asDiagonal();
    report("partial-radar", Steps, 60, [&] {
        Ekf<5> f{RadarStart};
        for (auto& reading : z) {
            Turn turn(f.x, TimeStep);
            f.predict(turn.next, turn.F, turn.G * turn.G.transpose());
            Echo echo(f.x, reading);
            f.update<2>(echo.innovation.head<2>(), echo.H.topRows<2>(), R);
        }
        return f.x(0);
    });
}

// The forward pass, and Rauch, Tung and Striebel's backward pass for means and covariances.
static void smoothedRadar() {
    auto z = echoes();
    Mat<3, 3> R = RadarNoise.cwiseAbs2().asDiagonal();
    struct Step { Ekf<5> before, predicted; Mat<5, 5> F; };
    std::vector<Step> run(Steps);
    report("smooth-radar", Steps, 30, [&] {
        Ekf<5> f{RadarStart};
        for (int k = 0; k < Steps; k++) {
            Turn turn(f.x, TimeStep);
            run[k].before = f, run[k].F = turn.F;
            f.predict(turn.next, turn.F, turn.G * turn.G.transpose());
            run[k].predicted = f;
            Echo echo(f.x, z[k]);
            f.update<3>(echo.innovation, echo.H, R);
        }
        for (int k = Steps - 1; k >= 0; k--) {
            auto& [before, predicted, F] = run[k];
            Mat<5, 5> gain = predicted.P.llt().solve(F * before.P).transpose();
            Mat<5, 1> miss = f.x - predicted.x;
            miss(3) = wrap(miss(3));
            before.x += gain * miss, before.P += gain * (f.P - predicted.P) * gain.transpose();
            f = before;
        }
        return f.x(0);
    });
}

// P = Uᵀ U, changed only by QR factorisations.
static void squareRootRadar() {
    auto z = echoes();
    report("sqrt-radar", Steps, 20, [&] {
        Mat<5, 1> x = RadarStart;
        Mat<5, 5> U = Mat<5, 5>::Identity();
        for (auto& reading : z) {
            Turn turn(x, TimeStep);
            Mat<7, 5> moved;
            moved << U * turn.F.transpose(), turn.G.transpose();
            x = turn.next, U = moved.householderQr().matrixQR().topRows<5>().triangularView<Eigen::Upper>();
            Echo echo(x, reading);
            Mat<8, 8> joint = Mat<8, 8>::Zero();
            joint.topLeftCorner<3, 3>() = RadarNoise.asDiagonal();
            joint.bottomLeftCorner<5, 3>() = U * echo.H.transpose(), joint.bottomRightCorner<5, 5>() = U;
            Mat<8, 8> T = joint.householderQr().matrixQR();
            x += T.topRightCorner<3, 5>().transpose() * T.topLeftCorner<3, 3>().transpose().triangularView<Eigen::Lower>().solve(echo.innovation);
            U = T.bottomRightCorner<5, 5>().triangularView<Eigen::Upper>();
        }
        return x(0);
    });
}

// Points at ±√3 standard deviations, over the state and the two draws; the sensor's noise is simply added.
static void unscentedRadar() {
    auto z = echoes();
    const double reach = std::sqrt(3.0), weight = 1.0 / 6;
    report("ukf-radar", Steps, 20, [&] {
        Mat<5, 1> x = RadarStart;
        Mat<5, 5> P = Mat<5, 5>::Identity();
        for (auto& reading : z) {
            double dt = TimeStep, half = dt * dt / 2;
            auto move = [&](const Mat<5, 1>& s, double a, double b) -> Mat<5, 1> {
                double travel = s(2) * dt + a * half;
                return {s(0) + travel * std::cos(s(3)), s(1) + travel * std::sin(s(3)), s(2) + a * dt, s(3) + s(4) * dt + b * half, s(4) + b * dt};
            };
            Mat<5, 5> L = reach * Mat<5, 5>(P.llt().matrixL());
            Mat<5, 1> centre = move(x, 0, 0);
            Mat<5, 14> X;
            for (int i = 0; i < 5; i++) X.col(i) = move(x + L.col(i), 0, 0), X.col(5 + i) = move(x - L.col(i), 0, 0);
            X.col(10) = move(x, reach, 0), X.col(11) = move(x, -reach, 0), X.col(12) = move(x, 0, 0.5 * reach), X.col(13) = move(x, 0, -0.5 * reach);
            X.colwise() -= centre;
            x = centre + weight * X.rowwise().sum(), x(3) = wrap(x(3));
            P = weight * X.lazyProduct(X.transpose());

            auto see = [](const Mat<5, 1>& s) -> Mat<3, 1> {
                double r = std::sqrt(s(0) * s(0) + s(1) * s(1));
                return {r, std::atan2(s(1), s(0)), s(2) * (s(0) * std::cos(s(3)) + s(1) * std::sin(s(3))) / r};
            };
            L = reach * Mat<5, 5>(P.llt().matrixL());
            Mat<3, 1> seen = see(x);
            Mat<3, 10> Z;
            for (int i = 0; i < 5; i++) Z.col(i) = see(x + L.col(i)) - seen, Z.col(5 + i) = see(x - L.col(i)) - seen;
            for (int i = 0; i < 10; i++) Z(1, i) = wrap(Z(1, i));
            Mat<3, 3> S = weight * Z.lazyProduct(Z.transpose()) + Mat<3, 3>(RadarNoise.cwiseAbs2().asDiagonal());
            Mat<5, 3> C = weight * L * (Z.leftCols<5>() - Z.rightCols<5>()).transpose(), K = C * S.inverse();
            Mat<3, 1> innovation = reading - seen - weight * Z.rowwise().sum();
            innovation(1) = wrap(innovation(1));
            x += K * innovation, P -= K * C.transpose();
        }
        return x(0);
    });
}

int main(int argc, char** argv) {
    choose(argc, argv);
    partialRadar(), smoothedRadar(), squareRootRadar(), unscentedRadar();
}
