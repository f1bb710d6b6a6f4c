// Error-state filters on fixed-size Eigen, derived by hand. Each is written twice: with whole matrices on the
// baseline's filter, and by blocks, multiplying only those that are not 0 or I. Readings are taken three at a time,
// which has a closed-form inverse, and keep their slopes from the prior.
#define main static unusedMain
#include "baseline.cpp"
#undef main

using V3 = Eigen::Vector3d;
using M3 = Eigen::Matrix3d;
using Quaternion = Eigen::Quaterniond;

static V3 wobbles(int k, int channel) { return {wobble(k, channel), wobble(k, channel + 1), wobble(k, channel + 2)}; }

static inline M3 skew(const V3& v) {
    M3 m;
    m << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0;
    return m;
}

// A turn's quaternion and right Jacobian, from one sine and one cosine.
struct Turn {
    Quaternion q;
    double angle, sine;
    V3 u;

    explicit Turn(const V3& vector) : angle(vector.norm() + 1e-300), sine(std::sin(angle / 2)), u(vector) {
        q.w() = std::cos(angle / 2);
        q.vec() = sine / angle * u;
    }
    M3 rightJacobian() const {
        double perSquare = 1 / (angle * angle), sinc = 2 * sine * q.w() / angle;
        return sinc * M3::Identity() - 2 * sine * sine * perSquare * skew(u) + (1 - sinc) * perSquare * u * u.transpose();
    }
};

// Takes in a few readings, given their P H' and S, on top of a correction so far.
template <int N, int M>
static inline void absorb(Mat<N, N>& P, Mat<N, 1>& moved, const Mat<N, M>& PHt, const Mat<M, M>& S, const Mat<M, 1>& y) {
    Mat<M, M> inverse = S.inverse();
    Mat<N, M> K = PHt.lazyProduct(inverse);
    moved += K.lazyProduct(y);
    P -= K.lazyProduct(PHt.transpose());
}

static void attitude() {
    const V3 field{0, 0.6, -0.8}, rate{0.2, -0.3, 0.6};
    std::vector<std::array<V3, 3>> log;
    for (int k = 1; k <= Steps; k++) {
        Quaternion back = Turn(-0.1 * k * rate).q;
        log.push_back({rate + 0.01 * wobbles(k, 0), back * V3::UnitZ() + 0.02 * wobbles(k, 3),
                       back * field + 0.02 * wobbles(k, 6)});
    }
    report("ekf-attitude", Steps, 40, [&] {
        Quaternion q = Quaternion::Identity();
        V3 bias = V3::Zero();
        Ekf<6> f{Mat<6, 1>::Zero(), Mat<6, 1>{0.05, 0.05, 0.05, 0.01, 0.01, 0.01}.cwiseAbs2().asDiagonal()};
        for (auto& [gyro, up, magnet] : log) {
            double dt = TimeStep;
            Turn turn((gyro - bias) * dt);
            q *= turn.q;
            Mat<6, 6> F = Mat<6, 6>::Identity();
            F.topRows<3>() << turn.q.conjugate().toRotationMatrix(), -dt * turn.rightJacobian();
            f.predict(Mat<6, 1>::Zero(), F, (dt * Mat<6, 1>{1e-4, 1e-4, 1e-4, 1e-10, 1e-10, 1e-10}).asDiagonal());

            M3 R = q.toRotationMatrix();
            auto see = [&](const V3& seen, const V3& expected) {
                Mat<3, 6> H;
                H << skew(expected), M3::Zero();
                f.update<3>(seen - expected - H * f.x, H, M3::Identity());
            };
            see(up, R.row(2));
            see(magnet, R.transpose() * field);
            q = (q * Turn(f.x.head<3>()).q).normalized();
            bias += f.x.tail<3>();
        }
        return (q * V3::UnitX()).x();
    });
    report("blocks-attitude", Steps, 40, [&] {
        Quaternion q = Quaternion::Identity();
        V3 bias = V3::Zero();
        Mat<6, 6> P = Mat<6, 1>{0.05, 0.05, 0.05, 0.01, 0.01, 0.01}.cwiseAbs2().asDiagonal();
        for (auto& [gyro, up, magnet] : log) {
            double dt = TimeStep;
            Turn turn((gyro - bias) * dt);
            q *= turn.q;
            Mat<3, 6> F;
            F << turn.q.conjugate().toRotationMatrix(), -dt * turn.rightJacobian();
            Mat<6, 3> PFt = P.lazyProduct(F.transpose());
            P.topLeftCorner<3, 3>() = F.lazyProduct(PFt);
            P.bottomLeftCorner<3, 3>() = PFt.bottomRows<3>();
            P.topRightCorner<3, 3>() = PFt.bottomRows<3>().transpose();
            P.diagonal() += dt * Mat<6, 1>{1e-4, 1e-4, 1e-4, 1e-10, 1e-10, 1e-10};

            M3 R = q.toRotationMatrix();
            Mat<6, 1> moved = Mat<6, 1>::Zero();
            auto see = [&](const V3& seen, const V3& expected) {
                M3 H = skew(expected);
                Mat<6, 3> PHt = P.leftCols<3>().lazyProduct(H.transpose());
                M3 S = H.lazyProduct(PHt.topRows<3>()) + M3::Identity();
                absorb<6, 3>(P, moved, PHt, S, seen - expected - expected.cross(moved.head<3>()));
            };
            see(up, R.row(2));
            see(magnet, R.transpose() * field);
            P = (0.5 * (P + P.transpose())).eval();
            q = (q * Turn(moved.head<3>()).q).normalized();
            bias += moved.tail<3>();
        }
        return (q * V3::UnitX()).x();
    });
}

// The errors are of position, velocity, attitude, the accelerometer's bias and the gyro's.
static void strapdown() {
    struct Row { V3 force, gyro; Mat<5, 1> fix; };
    std::vector<Row> log(Steps);
    for (int k = 1; k <= Steps; k++) {
        double sine = std::sin(0.01 * k), cosine = std::cos(0.01 * k);
        log[k - 1].force = V3{0, 1, -9.7997} + 0.1 * wobbles(k, 0);
        log[k - 1].gyro = V3{0, 0, 0.1} + 0.002 * wobbles(k, 3);
        log[k - 1].fix << 100 * V3{sine, 1 - cosine, 0} + 0.5 * wobbles(k, 6), 10 * cosine, 10 * sine;
    }
    Mat<15, 1> start, noise;
    start << V3::Constant(2), V3::Constant(0.5), V3::Constant(0.1), V3::Constant(0.2), V3::Constant(0.003);
    noise << V3::Zero(), V3::Constant(0.05), V3::Constant(0.001), V3::Constant(0.001), V3::Constant(1e-5);
    noise = noise.cwiseAbs2();
    report("ekf-strapdown", Steps, 20, [&] {
        V3 p = V3::Zero(), v{10, 0, 0}, forceBias = V3::Zero(), gyroBias = V3::Zero();
        Quaternion q = Quaternion::Identity();
        Ekf<15> f{Mat<15, 1>::Zero(), start.cwiseAbs2().asDiagonal()};
        const Mat<5, 15> H = Mat<5, 15>::Identity();
        for (auto& row : log) {
            double dt = TimeStep;
            M3 R = q.toRotationMatrix();
            V3 force = row.force - forceBias, a = R * force + V3{0, 0, 9.7997};
            Turn turn((row.gyro - gyroBias) * dt);
            p += v * dt + a * (dt * dt / 2), v += a * dt, q *= turn.q;

            Mat<15, 15> F = Mat<15, 15>::Identity();
            F.block<3, 3>(0, 3) = dt * M3::Identity();
            F.block<3, 6>(3, 6) << -dt * R * skew(force), -dt * R;
            F.block<3, 6>(0, 6) = dt / 2 * F.block<3, 6>(3, 6);
            F.block<3, 3>(6, 6) = turn.q.conjugate().toRotationMatrix();
            F.block<3, 3>(6, 12) = -dt * turn.rightJacobian();
            f.predict(Mat<15, 1>::Zero(), F, (dt * noise).asDiagonal());

            f.update<3>(row.fix.head<3>() - p, H.topRows<3>(), V3{0.25, 0.25, 1}.asDiagonal());
            Mat<2, 1> speedLeft = row.fix.tail<2>() - v.head<2>() - f.x.segment<2>(3);
            f.update<2>(speedLeft, H.bottomRows<2>(), 0.04 * Mat<2, 2>::Identity());
            p += f.x.head<3>(), v += f.x.segment<3>(3);
            q = (q * Turn(f.x.segment<3>(6)).q).normalized();
            forceBias += f.x.segment<3>(9), gyroBias += f.x.tail<3>();
        }
        return p.x();
    });
    report("blocks-strapdown", Steps, 20, [&] {
        V3 p = V3::Zero(), v{10, 0, 0}, forceBias = V3::Zero(), gyroBias = V3::Zero();
        Quaternion q = Quaternion::Identity();
        Mat<15, 15> P = start.cwiseAbs2().asDiagonal();
        for (auto& row : log) {
            double dt = TimeStep;
            M3 R = q.toRotationMatrix();
            V3 force = row.force - forceBias, a = R * force + V3{0, 0, 9.7997};
            Turn turn((row.gyro - gyroBias) * dt);
            p += v * dt + a * (dt * dt / 2), v += a * dt, q *= turn.q;

            // The velocity's change has slopes G in the attitude and the accelerometer's bias.
            Mat<6, 3> Gt;
            Gt << dt * skew(force) * R.transpose(), -dt * R.transpose();
            M3 At = turn.q.toRotationMatrix(), Bt = -dt * turn.rightJacobian().transpose();
            auto timesFt = [&](auto&& X) {
                constexpr int Rows = std::decay_t<decltype(X)>::RowsAtCompileTime;
                Mat<Rows, 3> change = X.template middleCols<6>(6).lazyProduct(Gt);
                Mat<Rows, 3> turned = X.template middleCols<3>(6).lazyProduct(At) + X.template rightCols<3>().lazyProduct(Bt);
                X.template leftCols<3>() += dt * (X.template middleCols<3>(3) + 0.5 * change);
                X.template middleCols<3>(3) += change;
                X.template middleCols<3>(6) = turned;
            };
            timesFt(P);
            Mat<9, 15> top = P.leftCols<9>().transpose();
            timesFt(top);
            P.topRows<9>() = top;
            P.diagonal() += dt * noise;

            Mat<15, 1> moved = Mat<15, 1>::Zero();
            M3 S = P.topLeftCorner<3, 3>() + M3(V3{0.25, 0.25, 1}.asDiagonal());
            absorb<15, 3>(P, moved, P.leftCols<3>(), S, row.fix.head<3>() - p);
            Mat<2, 2> S2 = P.block<2, 2>(3, 3) + 0.04 * Mat<2, 2>::Identity();
            absorb<15, 2>(P, moved, P.middleCols<2>(3), S2, row.fix.tail<2>() - v.head<2>() - moved.segment<2>(3));
            P = (0.5 * (P + P.transpose())).eval();
            p += moved.head<3>(), v += moved.segment<3>(3);
            q = (q * Turn(moved.segment<3>(6)).q).normalized();
            forceBias += moved.segment<3>(9), gyroBias += moved.tail<3>();
        }
        return p.x();
    });
}

int main(int argc, char** argv) {
    choose(argc, argv);
    attitude();
    strapdown();
}
