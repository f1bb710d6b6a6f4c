using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>One inlined call.</summary>
/// <param name="member">The member whose code this is; for a lambda or a local function, the one around it.</param>
/// <param name="self">Its receiver.</param>
/// <param name="types">Its type arguments.</param>
/// <param name="result">What <c>return</c> assigns.</param>
internal sealed class Frame(IMethodSymbol member, Place? self, TypeMap types, Cell result)
{
    public IMethodSymbol Member { get; } = member;

    public Place? This { get; } = self;

    public TypeMap Types { get; } = types;

    public Cell Result { get; } = result;

    public bool ReturnsByRef => Result.Type is null;
}

/// <summary>
/// One entry into a block. As in C#, that makes new variables, which a lambda keeps even after the block ends.
/// </summary>
internal sealed class Scope(Frame frame, Scope? outer)
{
    public Frame Frame { get; } = frame;

    /// <summary>The scope around it in the source.</summary>
    public Scope? Outer { get; } = outer;

    public Dictionary<ISymbol, Cell> Variables { get; } = new(SymbolEqualityComparer.Default);

    public Dictionary<ISymbol, ILocalFunctionOperation> Functions { get; } = new(SymbolEqualityComparer.Default);

    public bool IsCaptured { get; set; }

    public IEnumerable<Scope> Outwards()
    {
        for (Scope? scope = this; scope is not null; scope = scope.Outer)
        {
            yield return scope;
        }
    }
}

/// <summary>Binds the symbols of locals, parameters and local functions.</summary>
internal sealed class Scopes(Interpreter interpreter) : Part(interpreter)
{
    private readonly TypeMap noTypes = new(interpreter.Access.Compilation);
    private Scope? current;

    public Scope Current => current ?? throw Cursor.NotModelled();

    public Frame Frame => Current.Frame;

    public TypeMap Types => current?.Frame.Types ?? noTypes;

    /// <summary>Starts a call, until the result is disposed.</summary>
    /// <param name="frame">The call.</param>
    /// <param name="enclosing">For a lambda or a local function, the scope that it was declared in.</param>
    public Exit Enter(Frame frame, Scope? enclosing)
    {
        var exit = new Exit(this, current);
        current = new Scope(frame, enclosing);
        return exit;
    }

    /// <summary>Starts a block, until the result is disposed.</summary>
    public Exit Enter(IEnumerable<ILocalSymbol> locals, IEnumerable<IOperation>? statements = null)
    {
        Exit exit = Enter(Frame, Current);
        foreach (ILocalSymbol local in locals.Where(local => !local.IsConst))
        {
            Declare(local, local.IsRef ? null : Types.Resolve(local.Type), value: null);
        }

        foreach (ILocalFunctionOperation function in statements?.OfType<ILocalFunctionOperation>() ?? [])
        {
            Current.Functions[function.Symbol] = function;
        }

        return exit;
    }

    /// <summary>
    /// Binds a parameter to a copy of its argument, or to the argument's own place if it is passed by reference.
    /// </summary>
    public void Bind(IParameterSymbol parameter, Place argument)
    {
        if (parameter.RefKind == RefKind.None)
        {
            Declare(parameter, Types.Resolve(parameter.Type), Store.Read(argument));
        }
        else
        {
            Alias(parameter, argument);
        }
    }

    /// <summary>Makes a name stand for a place.</summary>
    public void Alias(ISymbol variable, Place place) => Declare(variable, type: null, new Pointer(place));

    /// <summary>
    /// A variable's own cell, which for a <c>ref</c> variable holds a pointer; null if it is not in scope.
    /// </summary>
    public Cell? CellOf(ISymbol variable)
    {
        for (Scope? scope = current; scope is not null; scope = scope.Outer)
        {
            if (scope.Variables.TryGetValue(variable.OriginalDefinition, out Cell? cell))
            {
                return cell;
            }
        }

        return null;
    }

    /// <summary>The place that a variable names; null if it is not in scope.</summary>
    public Place? PlaceOf(ISymbol variable)
    {
        Cell? cell = CellOf(variable);
        return cell is { Type: null } ? Store.Follow(Store.Read(cell)) : cell;
    }

    /// <summary>The scope that declares a local function.</summary>
    public Scope DeclarerOf(IMethodSymbol function) =>
        Current.Outwards().FirstOrDefault(scope => scope.Functions.ContainsKey(function.OriginalDefinition))
        ?? throw Cursor.NotModelled();

    /// <summary>The current scope, whose variables must now outlive it.</summary>
    public Scope Capture()
    {
        foreach (Scope scope in Current.Outwards())
        {
            scope.IsCaptured = true;
        }

        return Current;
    }

    private void Declare(ISymbol variable, ITypeSymbol? type, Value? value)
    {
        ISymbol definition = variable.OriginalDefinition;
        Current.Variables[definition] = Store.NewCell(type, value, variable.Name, definition);
    }

    public readonly struct Exit(Scopes scopes, Scope? outer) : IDisposable
    {
        public void Dispose()
        {
            Scope ended = scopes.Current;
            foreach (Cell cell in ended.Variables.Values)
            {
                cell.IsDead = !ended.IsCaptured;
            }

            scopes.current = outer;
        }
    }
}
