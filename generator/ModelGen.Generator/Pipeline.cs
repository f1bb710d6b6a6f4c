using Microsoft.CodeAnalysis;
using ModelGen.Generator.Admission;
using ModelGen.Generator.Filters;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;
using ModelGen.Generator.Reading;

namespace ModelGen.Generator;

/// <summary>A model, or the errors that prevent one.</summary>
internal sealed record ReadResult(ModelSpec? Model, EquatableArray<Diagnostic> Errors);

/// <summary>Takes a model through the stages, none of which calls a later one.</summary>
internal static class Pipeline
{
    /// <summary>Reads a model, and checks that it can have its filters.</summary>
    public static ReadResult Read(INamedTypeSymbol type, Compilation compilation, CancellationToken cancellation)
    {
        List<Diagnostic> errors = [];
        ModelSpec? spec = null;
        void ReadAndAdmit()
        {
            if (new ModelReader(type, compilation, errors, cancellation).Read() is { } model)
            {
                spec = new FilterAdmission(model).Admit(errors);
            }
        }

        if (Failures.Catch(type.Name, type.Place(), ReadAndAdmit) is { } failure)
        {
            errors.Add(failure);
        }

        return new ReadResult(errors.Count == 0 ? spec : null, [.. errors]);
    }

    /// <summary>A model's warnings and hints. Its errors are left to <see cref="Read"/>.</summary>
    public static IEnumerable<Diagnostic> Advise(
        INamedTypeSymbol type,
        Compilation compilation,
        CancellationToken cancellation
    )
    {
        List<Diagnostic> advice = [];
        void ReadAndAdvise()
        {
            if (new ModelReader(type, compilation, errors: [], cancellation).Read() is { } model)
            {
                advice.AddRange(new Advice(model, method => JacobianStub(model.Spec, method)).Find());
            }
        }

        Failures.Catch(type.Name, type.Place(), ReadAndAdvise);
        return advice;
    }

    /// <summary>One file for what a model's filters share, and one a filter.</summary>
    public static IEnumerable<SourceFile> Write(ModelSpec model) =>
        Units.Of(model).Select(part => SourceFile.Of(model.Declaration, part));

    private static string JacobianStub(ModelSpec model, MethodSpec method) =>
        SourceFile.Snippet(model.Declaration, JacobianUnit.Stub(model, method));
}
