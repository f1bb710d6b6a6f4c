namespace ModelGen.Generator.Tests;

/// <summary>A member is the one that C# binds to, whatever else has its name.</summary>
public class BindingTests
{
    [Fact]
    public void Base_reaches_the_overridden_member() =>
        Oracle.Agrees(
            "return new(wing.Lift(s.A), wing.Gain * s.B, new Wing().Lift(s.C));",
            """
            class Part { public virtual double Gain { get; } = 3; public virtual double Lift(double x) => Gain * x; }
            sealed class Wing : Part
            {
                public override double Gain => 2 * base.Gain;
                public override double Lift(double x) => base.Lift(x) + base.Gain;
            }
            Wing wing = new();
            """
        );

    [Fact]
    public void A_hidden_member_is_not_the_one_that_hides_it() =>
        Oracle.Agrees(
            "return new(car.Drag(s.A), car.K * s.B + ((Body)car).K, ((Body)car).Mass() * s.C + car.Mass());",
            """
            public class Body { public double K = 1; public double Drag(double v) => K * v; public double Mass() => 2; }
            public class Car : Body { public new double K = 5; public new double Mass() => 7; }
            Car car = new();
            """
        );

    [Fact]
    public void An_interface_is_dispatched_by_its_map() =>
        Oracle.Agrees(
            """
            return new(Use(new Plain(), s.A), Use(new Explicit(), s.B), new Explicit().At(s.C) + Use(new Child(), u));
            """,
            """
            interface ICurve { double At(double x); double Twice(double x) => 2 * At(x); }
            struct Plain : ICurve { public double At(double x) => x; }
            struct Explicit : ICurve { public double At(double x) => x; double ICurve.At(double x) => x * x; }
            class Parent : ICurve { public double At(double x) => 3 * x; }
            class Child : Parent { public new double At(double x) => 5 * x; }
            static double Use<T>(T curve, double x) where T : ICurve => curve.Twice(x);
            """
        );

    [Fact]
    public void Overloads_in_a_generic_helper_are_bound_once() =>
        Oracle.Agrees(
            "return new(Outer(s.A), Outer(k) * s.B, Box<double>.Inner<int>.Pick(s.C, k));",
            """
            static double Size(double x) => x;
            static double Size<T>(T x) => 7;
            static double Outer<T>(T x) => Middle<(T, T)>((x, x)) + Size(x);
            static double Middle<U>(U pair) => Size(pair);
            static class Box<T> { public static class Inner<U> { public static T Pick(T a, U b) => a; } }
            """
        );

    [Fact]
    public void Generic_arithmetic_and_static_members_follow_the_type_argument() =>
        Oracle.Agrees(
            "return new(Square(s.A), Square(k) / 2 * s.B, Scaled<Metres>(s.C) + Fresh<Metres>().Size);",
            """
            interface IUnit { static abstract double Factor { get; } }
            struct Metres() : IUnit { public double Size = 4; public static double Factor => 3; }
            static T Square<T>(T x) where T : System.Numerics.INumber<T> => x * x + T.One;
            static double Scaled<T>(double x) where T : IUnit => T.Factor * x;
            static T Fresh<T>() where T : new() => new T();
            """
        );

    [Fact]
    public void User_operators_run_in_place_of_the_built_in_ones() =>
        Oracle.Agrees(
            """
            var c = new Tally { N = s.A };
            c++;
            Tally before = c;
            c += s.B;
            Tally both = c & before;
            return new(c.N, before + c, both ? both.N : -s.C);
            """,
            """
            struct Tally
            {
                public double N;
                public void operator ++() => N *= 2;
                public void operator +=(double x) => N -= x;
                public static implicit operator double(Tally t) => 3 * t.N;
                public static bool operator true(Tally t) => t.N > 1;
                public static bool operator false(Tally t) => t.N < -1;
                public static Tally operator &(Tally a, Tally b) => new() { N = a.N * b.N };
            }
            """
        );

    [Fact]
    public void A_namesake_of_a_library_function_is_the_users_own() =>
        Oracle.Agrees(
            "return new(Math.Sin(s.A), System.Math.Sin(s.A), new Noise2().Normal(s.B, s.C));",
            """
            static class Math { public static double Sin(double x) => x * x; }
            class Noise2 { public double Normal(double a, double b) => a * b; }
            """
        );

    [Fact]
    public void A_derived_record_is_taken_apart_and_compared_as_its_own_type() =>
        Oracle.Agrees(
            """
            Shape shape = s.C > 0 ? new Disc(s.A, s.B) : new Shape(s.A);
            var (x, radius) = new Disc(s.A, s.B) with { Radius = u };
            return new(x * radius, shape == new Shape(s.A) ? s.B : s.C, shape is Disc(_, var r) ? r : shape.X);
            """,
            """
            record Shape(double X);
            record Disc(double X, double Radius) : Shape(X);
            """
        );

    [Fact]
    public void A_property_with_code_is_not_its_field() =>
        Oracle.Agrees(
            """
            var gauge = new Gauge { Level = s.A };
            gauge.Level += s.B;
            double given = gauge.Level = s.C;
            return new(gauge.Level, given, new Clamped(s.A).X);
            """,
            """
            struct Gauge { public double Level { get => field + 1; set => field = field + 2 * value; } }
            record struct Clamped(double X) { public double X { get; } = X * X; }
            """
        );
}
