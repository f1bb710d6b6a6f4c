using Microsoft.CodeAnalysis;
using ModelGen.Generator.Admission;
using ModelGen.Generator.Filters;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;
using ModelGen.Generator.Reading;

namespace ModelGen.Generator;

/// <summary>A model, or the errors that prevent one.</summary>
internal sealed record ReadResult(ModelSpec? Model, EquatableArray<Diagnostic> Errors)
{
    /// <summary>The model and then its methods, for a failure of a later stage, which knows no places.</summary>
    public EquatableArray<Subject> Subjects { get; init; }
}

/// <summary>A model's files, or what stopped them from being written.</summary>
internal sealed record WriteResult(ModelSpec Model, EquatableArray<SourceFile> Files, Exception? Failure);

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

        IEnumerable<ISymbol> methods = type.GetMembers().OfType<IMethodSymbol>().Where(ModelReader.IsAnnotated);
        Subject[] subjects = [Subject.Of(type), .. methods.Select(Subject.Of)];
        if (Failures.Catch(ReadAndAdmit, cancellation) is { } failure)
        {
            errors.Add(Failures.ErrorOf(failure, subjects));
        }

        return new ReadResult(errors.Count == 0 ? spec : null, [.. errors]) { Subjects = [.. subjects] };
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

        Failures.Catch(ReadAndAdvise, cancellation);
        return advice;
    }

    /// <summary>One file for what a model's filters share, and one a filter.</summary>
    public static WriteResult Write(ModelSpec model, CancellationToken cancellation)
    {
        EquatableArray<SourceFile> files = [];
        void WriteFiles()
        {
            // All is derived before any is printed, so that a model which is too large is refused early.
            ModelPart[] parts = [.. Units.Of(model)];
            files = [.. parts.Select(part => SourceFile.Of(model.Declaration, part))];
        }

        Exception? failure = Failures.Catch(WriteFiles, cancellation);
        return new WriteResult(model, files, failure);
    }

    private static string JacobianStub(ModelSpec model, MethodSpec method) =>
        SourceFile.Snippet(model.Declaration, JacobianUnit.Stub(model, method));
}
