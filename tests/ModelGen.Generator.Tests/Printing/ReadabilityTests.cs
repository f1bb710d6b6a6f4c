using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ModelGen.Generator.Tests;

/// <summary>Generated code is a page that a user can follow.</summary>
public class ReadabilityTests
{
    private static readonly Build Sample = new(NameTests.Model());

    private static IEnumerable<SyntaxNode> Nodes =>
        Sample.Driver.GetRunResult().GeneratedTrees.SelectMany(tree => tree.GetRoot().DescendantNodes());

    [Theory]
    [InlineData("minusGainX_Range")]
    [InlineData("innovationBearing")]
    [InlineData("innovationCovRange_Bearing")]
    [InlineData("crossCovSpeed_Range")]
    [InlineData("nextCovX_X")]
    [InlineData("residualRange")]
    public void Gains_innovations_and_covariances_are_named_for_their_fields(string name) =>
        Assert.Contains(Nodes.OfType<VariableDeclaratorSyntax>(), variable => variable.Identifier.Text == name);

    [Fact]
    public void No_calls_are_nested_three_deep()
    {
        InvocationExpressionSyntax[] calls = [.. Nodes.OfType<InvocationExpressionSyntax>()];
        Assert.Contains(calls, call => DepthOf(call) == 2);
        Assert.Empty(calls.Where(call => DepthOf(call) > 2).Select(call => call.Parent!.Parent!.Parent!.ToString()));
    }

    [Fact]
    public void No_name_is_qualified_where_that_is_not_needed() => Assert.DoesNotContain("global::", Sample.Generated);

    [Fact]
    public void Only_a_comment_or_a_message_makes_a_long_line()
    {
        IEnumerable<string> code = Sample
            .Generated.Split('\n')
            .Where(line => !line.Contains('"') && !line.Contains("//"));
        Assert.DoesNotContain(code, line => line.Length > 120);
    }

    private static int DepthOf(InvocationExpressionSyntax call) =>
        1 + call.Ancestors().Count(around => around is ArgumentListSyntax { Parent: InvocationExpressionSyntax });
}
