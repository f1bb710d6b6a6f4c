namespace ModelGen.Generator.Tests;

/// <summary>
/// A copy is never taken for a reference, nor a reference for a copy, and nothing is read late or twice.
/// </summary>
public class StorageTests
{
    [Fact]
    public void A_loop_may_replace_a_struct_that_holds_an_array() =>
        Oracle.Agrees(
            """
            var v = new Vec([s.A, s.B]);
            for (int i = 0; i < k; i++) v = new Vec([2 * v.E[1], v.E[0]]);
            return new(v.E[0], v.E[1], 0);
            """,
            "record struct Vec(double[] E);"
        );

    [Fact]
    public void An_array_is_still_shared_if_the_loop_that_would_replace_it_makes_no_pass() =>
        Oracle.Agrees(
            """
            double[] v = [s.A], same = v;
            for (int i = 0; i < k; i++) v = [2 * v[0]];
            same[0] = s.B;
            return new(v[0], same[0], s.C);
            """
        );

    [Fact]
    public void A_loop_may_swap_two_arrays() =>
        Oracle.Agrees(
            """
            double[] a = [s.A, s.B], b = [0, s.C];
            for (int i = 0; i < k; i++) { b[0] += a[1] * u; (a, b) = (b, a); }
            return new(a[0], b[0], a[1]);
            """
        );

    [Fact]
    public void An_extension_gets_a_copy_unless_it_takes_a_reference() =>
        Oracle.Agrees(
            """
            var (a, b, _) = s;
            double half = a.Halved();
            b.Grow();
            return new(a, b, half);
            """,
            "",
            """
            static class Extensions
            {
                extension(double a) { public double Halved() { a /= 2; return a; } }
                extension(ref double a) { public void Grow() => a *= 2; }
            }
            """
        );

    [Fact]
    public void A_property_passed_as_in_is_read_once() =>
        Oracle.Agrees(
            """
            var body = new Body { X = s.A, Y = s.B };
            Scale(ref body, body.Speed);
            return new(body.X, body.Y, V.Dot(new V(s.C).Unit, new V(u)));
            """,
            """
            struct Body { public double X, Y; public double Speed => Math.Sqrt(X * X + Y * Y); }
            readonly record struct V(double A)
            {
                public static double Dot(in V a, in V b) => a.A * b.A;
                public V Unit => new(A / Math.Sqrt(1 + Dot(this, this)));
            }
            static void Scale(ref Body b, in double by) { b.X /= by; b.Y /= by; }
            """
        );

    [Fact]
    public void A_variable_passed_as_in_is_seen_to_change() =>
        Oracle.Agrees(
            """
            var (a, b, c) = s;
            return new(Both(ref a, a), Both(ref b, b + 0), Both(ref c, in c) + a * b);
            """,
            "static double Both(ref double a, in double b) { a *= 3; return a + b; }"
        );

    [Fact]
    public void A_member_that_may_change_a_read_only_struct_runs_on_a_copy() =>
        Oracle.Agrees(
            """
            var own = new Counter { N = s.A };
            ref readonly Counter view = ref own;
            double seen = view.Next() + view.Next() + Twice(own) + fixedOne.Next() + fixedOne.Next();
            foreach (Counter each in new[] { own }) seen += each.Next() + each.Next();
            return new(seen, own.Next() + own.Next(), own.N);
            """,
            """
            struct Counter { public double N; public double Next() => N += 1; }
            readonly Counter fixedOne = new() { N = 4 };
            static double Twice(in Counter c) => c.Next() * c.Next();
            """
        );

    [Fact]
    public void Field_initialisers_follow_the_rules_for_chained_constructors() =>
        Oracle.Agrees(
            """
            return new(new G(s.A).Scale * s.B, new H(s.A).Scale + default(H).Scale, new H().Scale * new G().Offset + s.C);
            """,
            """
            struct G { public double Scale = 2, Offset; public G(double offset) : this() { Offset = offset; } }
            struct H { public double Scale = 2; public H() => Scale += 1; public H(double by) : this() => Scale *= by; }
            """
        );

    [Fact]
    public void A_closure_keeps_its_variables_wherever_it_is_stored() =>
        Oracle.Agrees(
            """
            var (add, total) = Make(s.A);
            var held = new Holder(add);
            held.F(s.B);
            add(s.C);
            return new(total(), Make(u).Add(s.A), 0);
            """,
            """
            record struct Holder(Func<double, double> F);
            static (Func<double, double> Add, Func<double> Total) Make(double sum) => (x => sum += x * sum, () => sum);
            """
        );

    [Fact]
    public void Closures_share_a_for_variable_and_not_a_foreach_variable() =>
        Oracle.Agrees(
            """
            var shared = new Func<double>[2];
            var own = new Func<double>[2];
            for (int i = 0; i < 2; i++) shared[i] = () => i * s.A;
            foreach (int i in new[] { 0, 1 }) own[i] = () => i * s.B;
            s.B *= 2;
            return new(shared[0]() + shared[1](), own[0]() + own[1](), 0);
            """
        );

    [Fact]
    public void Operands_are_read_in_order() =>
        Oracle.Agrees(
            """
            double x = s.A;
            double Bump() => x *= 2;
            double[] a = [s.B, s.C];
            int i = 0;
            x += Bump();
            a[i++] += a[i] + Bump();
            (a[i], i) = (x, 0);
            return new(x + Bump() + x, Minus(b: Bump(), a: x), a[0] * a[1] + i);
            """,
            "static double Minus(double a, double b) => a - b;"
        );

    [Fact]
    public void An_array_element_is_found_before_the_array_is_replaced() =>
        Oracle.Agrees(
            """
            double[] a = [s.A], first = a;
            a[0] = (a = [s.B])[0] * 2;
            return new(first[0], a[0], s.C);
            """
        );

    [Fact]
    public void Objects_are_shared_and_boxes_are_copies() =>
        Oracle.Agrees(
            """
            var a = new Node { X = s.A };
            Node b = s.B > 0 ? a : new Node { X = s.C };
            b.X *= 3;
            var counter = new Counter { N = s.B };
            ICounter boxed = counter;
            boxed.Next();
            return new(a.X + b.X, counter.N, boxed.Next());
            """,
            """
            class Node { public double X; }
            interface ICounter { double Next(); }
            struct Counter : ICounter { public double N; public double Next() => N *= 2; }
            """
        );

    [Fact]
    public void A_reference_may_be_returned_chosen_and_reassigned() =>
        Oracle.Agrees(
            """
            var pair = new Pair([s.A, s.B]);
            pair[k % 2] *= 3;
            var (a, b, c) = s;
            ref double larger = ref a > c ? ref a : ref c;
            larger += pair[0];
            larger = ref b;
            larger -= pair[1];
            return new(a, b, c);
            """,
            "readonly struct Pair(double[] values) { public ref double this[int i] => ref values[i]; }"
        );

    [Fact]
    public void A_struct_may_assign_itself() =>
        Oracle.Agrees(
            """
            var p = new P { X = s.A, Y = s.B };
            P before = p;
            p.Swap();
            p = new P { X = p.Y + 1, Y = p.X };
            return new(p.X, p.Y, before.X);
            """,
            "struct P { public double X, Y; public void Swap() => this = new P { X = Y, Y = 2 * X }; }"
        );

    [Fact]
    public void A_table_that_an_opaque_call_computes_has_slopes() =>
        Oracle.Agrees(
            """
            double[] powers = s.C > 0 ? basis.Powers(s.A) : basis.Powers(s.B);
            return new(powers[k % 2], basis.Powers(s.B).Sum(), basis.Grid(s.C)[0][0] + basis.Listed(s.A)[0]);
            """,
            """
            public class Basis
            {
                public virtual double[] Powers(double x) => [x * x, x * x * x];
                public virtual double[][] Grid(double x) => [[Math.Sin(x)]];
                public virtual List<double> Listed(double x) => [Math.Exp(x)];
            }

            Basis basis = new();
            """
        );

    [Fact]
    public void Spans_share_their_elements() =>
        Oracle.Agrees(
            """
            Span<double> all = [s.A, s.B, s.C, u];
            Span<double> tail = all[1..];
            tail[^1] *= all[0];
            all[..3].CopyTo(tail);
            double[] copy = all.ToArray();
            all.Reverse();
            return new(all[0] * copy[0], all[k % 4], tail.Slice(k % 2, 2)[1]);
            """
        );

    [Fact]
    public void A_delegate_of_a_structs_method_has_its_own_copy() =>
        Oracle.Agrees(
            """
            var counter = new Counter { N = s.A };
            Func<double> next = counter.Next;
            counter.N = s.B;
            return new(next(), next(), counter.Next());
            """,
            "struct Counter { public double N; public double Next() => N *= 2; }"
        );
}
