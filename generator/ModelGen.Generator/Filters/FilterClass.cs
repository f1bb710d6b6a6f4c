using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Filters;

/// <summary>The frame that every generated filter has: a sealed class that holds the model and a runtime engine.</summary>
/// <param name="Name">The class's name.</param>
/// <param name="Base">The runtime's generic base class.</param>
/// <param name="Engine">The type of the engine.</param>
/// <param name="EngineArguments">What the engine is created with.</param>
internal sealed record FilterClass(string Name, string Base, string Engine, string EngineArguments)
{
    public const string Optimized = "[§MethodImpl(§MethodImplOptions.AggressiveOptimization)]";

    /// <summary>The constructor's parameters after the model, each with a leading comma.</summary>
    public string MoreParameters { get; init; } = "";

    public bool IsSingleTarget { get; init; } = true;

    public static string SignaturesOf(ModelSpec model) => CallSite.List(model.Methods.Select(SupportUnit.SignatureOf));

    /// <summary>Starts a member that the interface documents.</summary>
    public static void Inherit(CodeWriter writer)
    {
        writer.Gap();
        writer.Line("/// <inheritdoc/>");
    }

    /// <summary>Writes the start of the class. Disposing the result closes it.</summary>
    public CodeWriter.Scope Open(CodeWriter writer, ModelSpec model, string summary)
    {
        string modelType = model.Declaration.TypeName;
        writer.Summary(summary);
        writer.Line(SourceFile.GeneratedCode);
        CodeWriter.Scope scope = writer.Block(
            $"{model.Declaration.Accessibility} sealed class {Name} : {Base}<{model.State.TypeName}>{(IsSingleTarget ? ", IFilter" : "")}"
        );
        writer.Line($"private readonly {modelType} model;");
        writer.Line($"private readonly {Engine} engine;");
        writer.Summary(
            $"Starts from the distribution of <c>{model.Initial.Name}</c>. The model's parameters are read at every step."
        );
        writer.Line($"public {Name}({modelType} model{MoreParameters})");
        writer.Line(
            $"    : this(new {Engine}({EngineArguments}), §Require.NotNull(model, nameof(model))) => this.Reset();"
        );
        writer.Gap();
        writer.Line($"private {Name}({Engine} engine, {modelType} model)");
        writer.Line($"    : base({SupportUnit.State}, engine) => (this.engine, this.model) = (engine, model);");
        return scope;
    }
}
