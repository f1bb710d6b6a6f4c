namespace ModelGen.Generator.Tests;

public class LoopGuardTests
{
    [Fact]
    public void A_loop_on_a_path_that_contradicts_itself_is_read_to_the_end() =>
        Oracle.Agrees(
            "return s with { A = s.A > 0.1 ? (s.A > 0.1 ? Held(s.A) : 2 * Held(s.A)) : s.B };",
            """
            static double Held(double x)
            {
                for (int i = 0; i < ((x > 0.1 ? 2 : 1) & 3); i++)
                {
                    if (new[] { x } == new[] { 1.0 }) break;
                }

                return x;
            }
            """
        );
}
